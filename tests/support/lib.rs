//! What the tests and examples share.

pub mod mgh;
pub mod nist;
pub mod potentials;
