//! The routines of nalgebra and num-complex, where they test for zero and at ordinary points.

#[macro_use]
mod table;

mod complex;
mod decompositions;
mod rotations;
