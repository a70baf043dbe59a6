//! GradBench's `gmm`: a mixture of multivariate normal densities with a Wishart prior on their
//! precisions, as a negative logarithm without its constant terms.

use serde_json::{Value, json};

use crate::vector::{axpy, dot, softmax};
use crate::{Model, Random};

const POINTS: usize = 1_000;
const COMPONENTS: usize = 5;
pub const DIMENSION: usize = 10;
/// The entries below the diagonal of a factor.
pub const BELOW: usize = DIMENSION * (DIMENSION - 1) / 2;
/// A component's variables: its logit, its mean, and of its precision's triangular factor the
/// logarithm of the diagonal and the rows below that.
pub const WIDTH: usize = 1 + 2 * DIMENSION + BELOW;
/// The prior's inverse scale, and its degrees of freedom beyond `DIMENSION + 1`.
pub const GAMMA: f64 = 1.0;
pub const FREEDOM: f64 = 2.0;

pub struct Gmm {
    pub points: Vec<Vec<f64>>,
    centres: Vec<Vec<f64>>,
}

type Vector = [f64; DIMENSION];

/// A component, and the sums over the points that its slopes are made from.
struct Component<'a> {
    ln_peak: f64,
    mean: &'a [f64],
    /// The factor's columns.
    factor: [Vector; DIMENSION],
    centred: Vector,
    whitened: Vector,
    share: f64,
    whitened_sum: Vector,
    by_factor: [Vector; DIMENSION],
}

/// The row and column of each entry below the diagonal.
fn below_diagonal() -> impl Iterator<Item = (usize, usize)> {
    (0..DIMENSION).flat_map(|i| (0..i).map(move |j| (i, j)))
}

impl<'a> Component<'a> {
    fn new(x: &'a [f64]) -> Self {
        let (mean, rest) = x[1..].split_at(DIMENSION);
        let (ln_diagonal, below) = rest.split_at(DIMENSION);
        let zero = [0.0; DIMENSION];
        let mut factor = [zero; DIMENSION];
        for (i, entry) in ln_diagonal.iter().enumerate() {
            factor[i][i] = entry.exp();
        }
        for ((i, j), &entry) in below_diagonal().zip(below) {
            factor[j][i] = entry;
        }
        Self {
            ln_peak: x[0] + ln_diagonal.iter().sum::<f64>(),
            mean,
            factor,
            centred: zero,
            whitened: zero,
            share: 0.0,
            whitened_sum: zero,
            by_factor: [zero; DIMENSION],
        }
    }

    fn score(&mut self, point: &[f64]) -> f64 {
        self.centred = std::array::from_fn(|i| point[i] - self.mean[i]);
        self.whitened = [0.0; DIMENSION];
        for (column, centred) in self.factor.iter().zip(self.centred) {
            axpy(centred, column, &mut self.whitened);
        }
        self.ln_peak - 0.5 * self.whitened.iter().map(|z| z * z).sum::<f64>()
    }

    /// Adds this share of the point that was scored last.
    fn collect(&mut self, share: f64) {
        self.share += share;
        axpy(share, &self.whitened, &mut self.whitened_sum);
        for (column, centred) in self.by_factor.iter_mut().zip(self.centred) {
            axpy(share * centred, &self.whitened, column);
        }
    }

    /// Writes the slopes, given the points that its weight expects. Returns the prior's term.
    fn finish(&self, expected: f64, slopes: &mut [f64]) -> f64 {
        let by_entry =
            |i: usize, j: usize| self.by_factor[j][i] + GAMMA * GAMMA * self.factor[j][i];
        let mut prior = 0.0;
        slopes[0] = expected - self.share;
        for (i, column) in self.factor.iter().enumerate() {
            slopes[1 + i] = -dot(column, &self.whitened_sum);
            slopes[1 + DIMENSION + i] = by_entry(i, i) * column[i] - self.share - FREEDOM;
            prior += 0.5 * GAMMA * GAMMA * dot(column, column) - FREEDOM * column[i].ln();
        }
        for ((i, j), slope) in below_diagonal().zip(&mut slopes[1 + 2 * DIMENSION..]) {
            *slope = by_entry(i, j);
        }
        prior
    }
}

impl Model for Gmm {
    const NAME: &str = "GradBench gmm";

    fn generate() -> Self {
        let mut random = Random::new(15);
        let centres: Vec<_> = (0..COMPONENTS)
            .map(|_| random.normals(DIMENSION, 1.2))
            .collect();
        let draw = |i: usize| {
            let mut point = random.predictors(DIMENSION);
            axpy(1.0, &centres[i % COMPONENTS], &mut point);
            point
        };
        Self {
            points: (0..POINTS).map(draw).collect(),
            centres,
        }
    }

    fn start(&self) -> Vec<f64> {
        let mut random = Random::new(115);
        let mut x = vec![0.0; COMPONENTS * WIDTH];
        for (component, centre) in x.chunks_exact_mut(WIDTH).zip(&self.centres) {
            for (mean, centre) in component[1..].iter_mut().zip(centre) {
                *mean = centre + 0.3 * random.normal();
            }
        }
        x
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let count = self.points.len() as f64;
        let mut components: Vec<_> = x.chunks_exact(WIDTH).map(Component::new).collect();
        let mut weights: Vec<f64> = x.iter().step_by(WIDTH).copied().collect();
        let mut value = count * softmax(&mut weights);
        let mut shares = vec![0.0; components.len()];
        for point in &self.points {
            for (share, component) in shares.iter_mut().zip(&mut components) {
                *share = component.score(point);
            }
            value -= softmax(&mut shares);
            for (&share, component) in shares.iter().zip(&mut components) {
                component.collect(share);
            }
        }
        for (k, slopes) in gradient.chunks_exact_mut(WIDTH).enumerate() {
            value += components[k].finish(count * weights[k], slopes);
        }
        value
    }

    fn data(&self) -> Value {
        json!({ "points": self.points, "gamma": GAMMA, "freedom": FREEDOM })
    }
}
