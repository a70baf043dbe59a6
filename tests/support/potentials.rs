//! Helpers that the corpus calls across a crate boundary.

use optim::differentiable;

/// The Morse potential of a bond of length `r`, zero at `rest`.
#[differentiable]
pub fn morse(r: f64, depth: f64, stiffness: f64, rest: f64) -> f64 {
    depth * (1.0 - (-stiffness * (r - rest)).exp()).powi(2)
}

/// The distances between neighbours on a line.
#[differentiable]
pub fn bond_lengths(positions: &[f64]) -> Vec<f64> {
    positions.windows(2).map(|w| (w[1] - w[0]).abs()).collect()
}
