//! Least squares over 200 noisy points, written as plain sums.

use super::{Problem, Scalar, Sink, noise};

const POINTS: usize = 200;
const NOISE: f64 = 0.01;
/// Room on the stack for one residual's gradient.
const MOST_VARIABLES: usize = 64;

/// A curve's samples, and a guess at its parameters.
pub struct Samples {
    pub t: Vec<f64>,
    pub y: Vec<f64>,
    guess: Vec<f64>,
}

impl Samples {
    fn new(span: f64, guess: Vec<f64>, curve: impl Fn(f64) -> f64) -> Self {
        let t: Vec<_> = (0..POINTS)
            .map(|i| span * i as f64 / POINTS as f64)
            .collect();
        let y = t
            .iter()
            .zip(noise(2, POINTS))
            .map(|(&t, error)| curve(t) + NOISE * error);
        Self {
            y: y.collect(),
            t,
            guess,
        }
    }

    #[inline(always)]
    fn misfit<T: Scalar, const K: usize>(&self, x: &[T], term: impl Fn(&[T; K], f64) -> T) -> T {
        let mut sum = T::constant(0.0);
        for (&t, &y) in self.t.iter().zip(&self.y) {
            let mut model = T::constant(0.0);
            for parameters in x.as_chunks().0 {
                model += term(parameters, t);
            }
            sum += (model - y).square();
        }
        sum
    }

    #[inline(always)]
    fn by_hand<S: Sink, const K: usize>(
        &self,
        x: &[f64],
        gradient: &mut [f64],
        hessian: &mut S,
        term: impl Fn([f64; K], f64) -> Term<K>,
    ) -> f64 {
        let terms = x.as_chunks::<K>().0;
        let mut slopes = [0.0; MOST_VARIABLES];
        let slopes = &mut slopes[..x.len()];
        let mut curvatures = vec![[[0.0; K]; K]; if S::WANTED { terms.len() } else { 0 }];
        let mut sum = 0.0;
        for (&t, &y) in self.t.iter().zip(&self.y) {
            let mut model = 0.0;
            for (k, (&parameters, slopes)) in terms.iter().zip(slopes.as_chunks_mut().0).enumerate()
            {
                let term = term(parameters, t);
                model += term.value;
                *slopes = term.slopes;
                if S::WANTED {
                    curvatures[k] = term.curvatures;
                }
            }
            let residual = model - y;
            sum += residual * residual;
            for (total, slope) in gradient.iter_mut().zip(&*slopes) {
                *total += 2.0 * residual * slope;
            }
            hessian.add_outer(2.0, slopes);
            for (k, block) in curvatures.iter().enumerate() {
                for (i, row) in block.iter().enumerate() {
                    for (j, curvature) in row[..=i].iter().enumerate() {
                        hessian.add(K * k + i, K * k + j, 2.0 * residual * curvature);
                    }
                }
            }
        }
        sum
    }
}

/// One term of a model at one point. Only the lower triangle of `curvatures` is read.
struct Term<const K: usize> {
    value: f64,
    slopes: [f64; K],
    curvatures: [[f64; K]; K],
}

/// Decays, each with an amplitude and a rate.
pub struct Exponentials(pub Samples);

impl Problem for Exponentials {
    const NAME: &str = "exponentials";

    fn new(n: usize) -> Self {
        let rates: Vec<f64> = (0..n as i32 / 2).map(|k| 0.5 * 4_f64.powi(k)).collect();
        let guess = rates.iter().flat_map(|rate| [0.7, 1.4 * rate]).collect();
        Self(Samples::new(4.0, guess, |t| {
            rates.iter().map(|rate| (-rate * t).exp()).sum()
        }))
    }

    fn start(&self) -> Vec<f64> {
        self.0.guess.clone()
    }

    #[inline]
    fn value<T: Scalar>(&self, x: &[T]) -> T {
        self.0
            .misfit(x, |&[amplitude, rate], t| amplitude * (rate * -t).exp())
    }

    #[inline]
    fn by_hand<S: Sink>(&self, x: &[f64], gradient: &mut [f64], hessian: &mut S) -> f64 {
        self.0
            .by_hand(x, gradient, hessian, |[amplitude, rate], t| {
                let decay = (-rate * t).exp();
                let value = amplitude * decay;
                Term {
                    value,
                    slopes: [decay, -t * value],
                    curvatures: [[0.0; 2], [-t * decay, t * t * value]],
                }
            })
    }
}

/// Overlapping Gaussians, each with a height, a centre and an inverse width.
pub struct Peaks(pub Samples);

impl Problem for Peaks {
    const NAME: &str = "peaks";

    fn new(n: usize) -> Self {
        // The sharpness falls with the number of peaks, so that no tail underflows.
        let sharpness = (20.0 / (n / 3) as f64).min(2.5);
        let centres: Vec<f64> = (0..n / 3).map(|k| k as f64 + 0.5).collect();
        let guess = centres.iter().zip(noise(3, n / 3));
        let guess = guess.flat_map(|(centre, shift)| [0.8, centre + 0.1 * shift, 0.85 * sharpness]);
        let peak = |distance: f64| (-(sharpness * distance).powi(2)).exp();
        Self(Samples::new(centres.len() as f64, guess.collect(), |t| {
            centres.iter().map(|centre| peak(centre - t)).sum()
        }))
    }

    fn start(&self) -> Vec<f64> {
        self.0.guess.clone()
    }

    #[inline]
    fn value<T: Scalar>(&self, x: &[T]) -> T {
        self.0.misfit(x, |&[height, centre, sharpness], t| {
            height * (-((centre - t) * sharpness).square()).exp()
        })
    }

    #[inline]
    fn by_hand<S: Sink>(&self, x: &[f64], gradient: &mut [f64], hessian: &mut S) -> f64 {
        self.0
            .by_hand(x, gradient, hessian, |[height, centre, sharpness], t| {
                let distance = centre - t;
                let z = distance * sharpness;
                let bell = (-z * z).exp();
                let (slope, bend) = (-2.0 * z * bell, height * (4.0 * z * z - 2.0) * bell);
                Term {
                    value: height * bell,
                    slopes: [bell, height * slope * sharpness, height * slope * distance],
                    curvatures: [
                        [0.0; 3],
                        [slope * sharpness, bend * sharpness * sharpness, 0.0],
                        [
                            slope * distance,
                            bend * z + height * slope,
                            bend * distance * distance,
                        ],
                    ],
                }
            })
    }
}
