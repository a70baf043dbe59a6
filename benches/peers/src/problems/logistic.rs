//! The negative log-likelihood of a logistic regression.

use super::{Problem, Scalar, Sink, noise};

/// Enough rows that the classes overlap and the minimum is finite.
const ROWS_PER_WEIGHT: usize = 10;
const FEWEST_ROWS: usize = 200;
/// Keeps `exp` finite in the hand-written code, for line searches that cannot recover from infinity.
const LARGEST_SCORE: f64 = 700.0;

/// Rows of correlated features, and a label of 0 or 1 for each.
pub struct Logistic {
    pub features: Vec<f64>,
    pub labels: Vec<f64>,
}

impl Problem for Logistic {
    const NAME: &str = "logistic";

    fn new(n: usize) -> Self {
        let rows = FEWEST_ROWS.max(ROWS_PER_WEIGHT * n);
        let mut features = noise(4, rows * n);
        for row in features.chunks_exact_mut(n) {
            row[0] = 1.0;
            for j in 2..n {
                row[j] += 0.5 * row[j - 1];
            }
        }
        let weights = noise(5, n);
        let label = |(row, draw): (&[f64], f64)| {
            let score: f64 = row.iter().zip(&weights).map(|(a, w)| a * w).sum();
            f64::from(draw < (1.5 * score / (n as f64).sqrt()).tanh())
        };
        let labels = features
            .chunks_exact(n)
            .zip(noise(6, rows))
            .map(label)
            .collect();
        Self { features, labels }
    }

    fn start(&self) -> Vec<f64> {
        vec![0.0; self.features.len() / self.labels.len()]
    }

    #[inline]
    fn value<T: Scalar>(&self, x: &[T]) -> T {
        let mut sum = T::constant(0.0);
        for (row, &label) in self.features.chunks_exact(x.len()).zip(&self.labels) {
            let mut score = T::constant(0.0);
            for (&weight, &feature) in x.iter().zip(row) {
                score += weight * feature;
            }
            sum += (score.exp() + 1.0).ln() - score * label;
        }
        sum
    }

    #[inline]
    fn by_hand<S: Sink>(&self, x: &[f64], gradient: &mut [f64], hessian: &mut S) -> f64 {
        let mut sum = 0.0;
        for (row, &label) in self.features.chunks_exact(x.len()).zip(&self.labels) {
            let score: f64 = x.iter().zip(row).map(|(w, a)| w * a).sum();
            let capped = score.min(LARGEST_SCORE);
            let odds = capped.exp();
            let probability = odds / (1.0 + odds);
            sum += (1.0 + odds).ln() + (score - capped) - score * label;
            for (slope, feature) in gradient.iter_mut().zip(row) {
                *slope += (probability - label) * feature;
            }
            hessian.add_outer(probability * (1.0 - probability), row);
        }
        sum
    }
}
