//! A factorised Hessian, whichever way it is stored.

use crate::linalg::{larger, scale};

/// At a singular Hessian each gains up to twelve digits.
const INVERSE_ITERATIONS: usize = 3;

pub trait Inverse {
    /// Applies the inverse of the matrix that was last factorised.
    fn apply(&mut self, vector: &mut [f64]);

    /// See [`Model::diagonal`](super::Model::diagonal).
    fn diagonal(&self) -> &[f64];

    /// Turns `direction` towards those of least curvature, and makes its largest entry 1. Returns what
    /// that entry had grown to.
    fn inverse_iteration(&mut self, direction: &mut [f64]) -> f64 {
        for _ in 0..INVERSE_ITERATIONS {
            for (entry, diagonal) in direction.iter_mut().zip(self.diagonal()) {
                *entry *= diagonal;
            }
            self.apply(direction);
        }
        let largest = direction.iter().map(|entry| entry.abs()).fold(0.0, larger);
        if largest.is_normal() {
            scale(direction, largest.recip());
        }
        largest
    }
}

/// The growth, over an inverse iteration, of a direction with this `curvature` beside the diagonal's.
pub fn growth_at(curvature: f64) -> f64 {
    curvature.recip().powi(INVERSE_ITERATIONS as i32)
}
