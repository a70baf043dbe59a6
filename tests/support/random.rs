//! Seeded noise for simulated data.

use std::f64::consts::TAU;

/// A standard normal deviate, by the Box-Muller transform.
pub fn normal(rng: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()
}
