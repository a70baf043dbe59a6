//! The derivatives of other crates' functions, under those crates' names and signatures.
//!
//! For the attributes' output, which takes the value from the other crate. Not part of the API.

pub mod libm;
pub mod statrs;
