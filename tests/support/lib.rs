//! What the tests and examples share.

pub mod nist;
pub mod potentials;
