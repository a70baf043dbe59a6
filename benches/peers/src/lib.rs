//! The problems' data, their hand-written derivatives, and the other crates set up to run them.

pub mod derivatives;
pub mod problems;
mod scalar;
pub mod sink;
pub mod solves;
