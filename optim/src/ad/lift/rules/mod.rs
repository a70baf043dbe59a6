//! Derivatives for the routines of nalgebra whose own steps do not give them.
//!
//! Such a routine tests for zero, or iterates until its value has settled, and what it skips may still
//! have a slope. A rule takes the value from the routine on plain numbers, and the derivatives from a
//! formula that holds there too. Where there is none, they are NaN. The same routing leads to the operations
//! that a tape takes whole.

mod determinant;
mod eigenvalues;
mod entry;
mod exponential;
mod factorisations;
mod interpolation;
mod inverses;
mod perturbation;
mod quaternions;
mod rotation_vector;
mod rotations;
mod routing;
mod singular;
mod symmetric;
mod triplets;
mod values;

pub use routing::{Construction, ConstructionOther, Ruled, RuledOther, rule};
