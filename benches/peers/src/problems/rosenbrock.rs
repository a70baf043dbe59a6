//! Rosenbrock's valley in many variables: cheap arithmetic, and a banded Hessian.

use super::{Problem, Scalar, Sink};

/// Every variable is tied to the next.
pub struct Chained(usize);

/// Independent pairs of variables.
pub struct Extended(usize);

fn start(n: usize) -> Vec<f64> {
    [-1.2, 1.0].into_iter().cycle().take(n).collect()
}

#[inline(always)]
fn total<'a, T: Scalar + 'a>(pairs: impl Iterator<Item = &'a [T]>) -> T {
    let mut sum = T::constant(0.0);
    for pair in pairs {
        sum += (pair[1] - pair[0].square()).square() * 100.0 + (pair[0] - 1.0).square();
    }
    sum
}

/// One valley's value and slopes, for the variables at `i` and `i + 1`.
#[inline(always)]
fn valley(i: usize, pair: &[f64], hessian: &mut impl Sink) -> (f64, [f64; 2]) {
    let a = pair[0];
    let (across, along) = (pair[1] - a * a, a - 1.0);
    hessian.add(i, i, 800.0 * a * a - 400.0 * across + 2.0);
    hessian.add(i + 1, i, -400.0 * a);
    hessian.add(i + 1, i + 1, 200.0);
    let slopes = [2.0 * along - 400.0 * a * across, 200.0 * across];
    (100.0 * (across * across) + along * along, slopes)
}

impl Problem for Chained {
    const NAME: &str = "chained Rosenbrock";
    const SPARSE: bool = true;

    fn new(n: usize) -> Self {
        Self(n)
    }

    fn start(&self) -> Vec<f64> {
        start(self.0)
    }

    #[inline]
    fn value<T: Scalar>(&self, x: &[T]) -> T {
        total(x.windows(2))
    }

    #[inline]
    fn by_hand<S: Sink>(&self, x: &[f64], gradient: &mut [f64], hessian: &mut S) -> f64 {
        let (mut sum, mut carried) = (0.0, 0.0);
        for (i, (pair, slope)) in x.windows(2).zip(&mut *gradient).enumerate() {
            let (value, [first, second]) = valley(i, pair, hessian);
            sum += value;
            *slope += carried + first;
            carried = second;
        }
        gradient[x.len() - 1] += carried;
        sum
    }
}

impl Problem for Extended {
    const NAME: &str = "extended Rosenbrock";
    const SPARSE: bool = true;

    fn new(n: usize) -> Self {
        Self(n)
    }

    /// Moved a little from the usual start, where all pairs are alike and a solver sees only two
    /// variables at any size.
    fn start(&self) -> Vec<f64> {
        let shifts = super::noise(1, self.0);
        start(self.0)
            .iter()
            .zip(shifts)
            .map(|(x, shift)| x + 0.1 * shift)
            .collect()
    }

    #[inline]
    fn value<T: Scalar>(&self, x: &[T]) -> T {
        total(x.chunks_exact(2))
    }

    #[inline]
    fn by_hand<S: Sink>(&self, x: &[f64], gradient: &mut [f64], hessian: &mut S) -> f64 {
        let mut sum = 0.0;
        for (i, (pair, slopes)) in x
            .chunks_exact(2)
            .zip(gradient.chunks_exact_mut(2))
            .enumerate()
        {
            let (value, [first, second]) = valley(2 * i, pair, hessian);
            sum += value;
            slopes[0] += first;
            slopes[1] += second;
        }
        sum
    }
}
