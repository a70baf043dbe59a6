//! Seeded draws for synthetic data.

use std::f64::consts::TAU;

/// Gives the same numbers for the same seed.
pub struct Random(fastrand::Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    /// A standard normal draw, by Box and Muller's transform.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * (1.0 - self.0.f64()).ln()).sqrt();
        radius * (TAU * self.0.f64()).cos()
    }

    /// Independent normal draws around zero.
    pub fn normals(&mut self, count: usize, deviation: f64) -> Vec<f64> {
        (0..count).map(|_| deviation * self.normal()).collect()
    }

    /// Standard normal draws, each correlated with the one before, as real predictors are.
    pub fn predictors(&mut self, count: usize) -> Vec<f64> {
        const CORRELATION: f64 = 0.6;
        let mut last = self.normal();
        let next = |_| {
            last = CORRELATION * last + (1.0 - CORRELATION.powi(2)).sqrt() * self.normal();
            last
        };
        (0..count).map(next).collect()
    }

    /// The number of arrivals in unit time at this rate.
    pub fn poisson(&mut self, rate: f64) -> f64 {
        let mut time = 0.0;
        let arrives = |_: &u32| {
            time -= (1.0 - self.0.f64()).ln() / rate;
            time < 1.0
        };
        (0..).take_while(arrives).count() as f64
    }

    /// An index, drawn with odds in proportion to `weights`.
    pub fn category(&mut self, weights: &[f64]) -> usize {
        let mut left = self.uniform(0.0, weights.iter().sum());
        let chosen = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        chosen.unwrap_or(weights.len() - 1)
    }
}
