//! Each problem's data and start, its body for the peers' numbers, and its derivatives by hand.

mod cluster;
mod curves;
mod logistic;
mod rosenbrock;
mod surface;

pub use cluster::Cluster;
pub use curves::{Exponentials, Peaks, Samples};
pub use logistic::Logistic;
pub use rosenbrock::{Chained, Extended};
pub use surface::Surface;

use crate::scalar::Scalar;
use crate::sink::{Dense, Discard, Sink};

/// A family of objectives, one for each size.
pub trait Problem: Sized + 'static {
    /// The name in the tables.
    const NAME: &str;
    /// Whether most entries of the Hessian are zero.
    const SPARSE: bool = false;

    /// The member with `n` variables.
    fn new(n: usize) -> Self;

    /// Where solves start.
    fn start(&self) -> Vec<f64>;

    /// The objective, on any kind of number.
    fn value<T: Scalar>(&self, x: &[T]) -> T;

    /// Returns the value, adds the gradient to `gradient`, and passes the Hessian to `hessian`.
    fn by_hand<S: Sink>(&self, x: &[f64], gradient: &mut [f64], hessian: &mut S) -> f64;

    /// The value and gradient by hand.
    #[inline]
    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.fill(0.0);
        self.by_hand(x, gradient, &mut Discard)
    }

    /// The value, gradient and dense Hessian by hand.
    #[inline]
    fn hessian(&self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        gradient.fill(0.0);
        let mut dense = Dense::new(hessian, x.len(), !Self::SPARSE);
        let value = self.by_hand(x, gradient, &mut dense);
        dense.finish();
        value
    }
}

/// The same `count` numbers for the same seed, uniform between -1 and 1.
pub fn noise(seed: u64, count: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| 2.0 * random.f64() - 1.0).collect()
}
