//! Minimise plain `f64` functions with exact derivatives.

mod envelope;
mod evaluator;
mod names;

pub use {nalgebra, num_dual};
