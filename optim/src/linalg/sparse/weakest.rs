//! The direction in which a positive semidefinite matrix is weakest, by inverse iteration.
//!
//! Pivots cannot show the rank, as rounding in them is magnified along a null direction that involves
//! many variables. Rounding in an eigenvalue is not.

use super::{Cholesky, Symmetric};
use crate::linalg::{Pseudorandom, dot, scale, weighted_dot};

/// An eigenvalue this small beside the diagonal is rounding in the entries.
pub const SINGULAR: f64 = 1e-14;
/// Each shrinks the share of the other directions by the ratio of the eigenvalues.
const ITERATIONS: usize = 3;

pub struct Weakest {
    /// Of unit length in the metric of the diagonal. In a null space it is a random direction.
    pub direction: Vec<f64>,
    /// The matrix's Rayleigh quotient there; infinite if all variables are held.
    pub eigenvalue: f64,
}

impl Weakest {
    /// `factor` is that of `matrix`, whose `diagonal` may have been raised by a small multiple.
    pub fn of(matrix: &Symmetric, diagonal: &[f64], factor: &Cholesky) -> Self {
        let mut random = Pseudorandom::default();
        let mut right: Vec<f64> = diagonal.iter().map(|d| d.sqrt() * random.draw()).collect();
        let mut direction = Vec::new();
        for _ in 0..ITERATIONS {
            direction = factor.solve(&right);
            let length = weighted_dot(&direction, diagonal, &direction).sqrt();
            if length == 0.0 {
                let eigenvalue = f64::INFINITY;
                return Self {
                    direction,
                    eigenvalue,
                };
            }
            scale(&mut direction, length.recip());
            right = direction.iter().zip(diagonal).map(|(z, d)| z * d).collect();
        }
        Self {
            eigenvalue: dot(&direction, &matrix.times(&direction)),
            direction,
        }
    }
}
