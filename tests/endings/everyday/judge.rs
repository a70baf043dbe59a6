//! Tries to refute a fit, by damped Gauss-Newton steps in twice the precision.

use qd::Quad;

use super::families::{Exercise, FAMILIES};
use super::precise::Precise;

const STEPS: usize = 40;
/// A fall counts if it is this fraction of the cost: far less than any error bar shows.
const SIGNIFICANT_FALL: f64 = 1e-6;
/// A descent that changes a parameter by this fraction of itself did not start at a minimum.
const SIGNIFICANT_MOVE: f64 = 0.1;
/// A parameter has no effect if doubling it would move the curve by this fraction of the data.
const NO_EFFECT: f64 = 1e-15;

#[derive(Debug, PartialEq)]
pub enum Refutation {
    Falls,
    RunsOff,
    Plateau,
}

/// The residuals, and a column of their slopes for each parameter.
struct Linearisation {
    residuals: Vec<Quad>,
    columns: Vec<Vec<Quad>>,
}

impl Exercise {
    /// `None` if the `fitted` parameters are a local minimum, as far as can be told.
    pub fn refute(&self, fitted: &[f64]) -> Option<Refutation> {
        let mut point: Vec<Quad> = fitted.iter().map(|&p| Quad::from_f64(p)).collect();
        let mut model = self.linearise(&point);
        let data = self.y.iter().fold(0.0, |norm, &y| f64::hypot(norm, y));
        let is_idle = |(column, p): (&Vec<Quad>, &f64)| norm(column) * p.abs() < NO_EFFECT * data;
        if model.columns.iter().zip(fitted).any(is_idle) {
            return Some(Refutation::Plateau);
        }
        let first = dot(&model.residuals, &model.residuals);
        let (mut cost, mut damping) = (first, 1e-12);
        for _ in 0..STEPS {
            let step = model.step(damping);
            let trial: Vec<Quad> = point.iter().zip(step).map(|(&p, s)| p + s).collect();
            let residuals = self.column(&trial, None).into_iter().map(|r| r.value);
            let reached = residuals.fold(Quad::ZERO, |sum, r| sum + r * r);
            if (cost - reached).0.abs() < 1e-28 * cost.0 {
                break;
            } else if reached < cost {
                (model, point, cost) = (self.linearise(&trial), trial, reached);
                damping = f64::max(0.1 * damping, 1e-24);
            } else {
                damping *= 30.0;
            }
        }
        let has_moved =
            |(p, from): (&Quad, &f64)| (p.0 - from).abs() > SIGNIFICANT_MOVE * from.abs();
        if (first - cost).0 > SIGNIFICANT_FALL * first.0 {
            Some(Refutation::Falls)
        } else {
            point
                .iter()
                .zip(fitted)
                .any(has_moved)
                .then_some(Refutation::RunsOff)
        }
    }

    /// The residuals, with their slopes in the parameter `along`.
    fn column(&self, point: &[Quad], along: Option<usize>) -> Vec<Precise> {
        let seed = |(k, &value)| Precise {
            value,
            slope: Quad::from_f64(f64::from(Some(k) == along)),
        };
        let point: Vec<Precise> = point.iter().enumerate().map(seed).collect();
        let curve = FAMILIES[self.family].precise;
        let residual = |(&x, &y)| curve(Precise::constant(x), &point) - Precise::constant(y);
        self.x.iter().zip(&self.y).map(residual).collect()
    }

    fn linearise(&self, point: &[Quad]) -> Linearisation {
        let slopes = |k| {
            self.column(point, Some(k))
                .iter()
                .map(|r| r.slope)
                .collect()
        };
        Linearisation {
            residuals: self.column(point, None).iter().map(|r| r.value).collect(),
            columns: (0..point.len()).map(slopes).collect(),
        }
    }
}

impl Linearisation {
    /// By modified Gram-Schmidt on unit columns, with `damping` times the identity below them.
    fn step(&self, damping: f64) -> Vec<Quad> {
        let n = self.columns.len();
        let norms: Vec<Quad> = self
            .columns
            .iter()
            .map(|c| Quad::from_f64(norm(c)))
            .collect();
        let mut columns: Vec<Vec<Quad>> = (0..=n)
            .map(|k| {
                let below = (0..n).map(|row| Quad::from_f64(if row == k { damping } else { 0.0 }));
                match self.columns.get(k) {
                    Some(column) => column
                        .iter()
                        .map(|&entry| entry / norms[k])
                        .chain(below)
                        .collect(),
                    None => self.residuals.iter().map(|&r| -r).chain(below).collect(),
                }
            })
            .collect();
        let mut shares = vec![vec![Quad::ZERO; n + 1]; n];
        for k in 0..n {
            let pivot = columns[k].clone();
            for later in k + 1..=n {
                let share = dot(&pivot, &columns[later]) / dot(&pivot, &pivot);
                shares[k][later] = share;
                for (entry, &part) in columns[later].iter_mut().zip(&pivot) {
                    *entry -= share * part;
                }
            }
        }
        let mut step = vec![Quad::ZERO; n];
        for k in (0..n).rev() {
            step[k] = shares[k][n] - dot(&shares[k][k + 1..n], &step[k + 1..]);
        }
        step.iter()
            .zip(norms)
            .map(|(&entry, norm)| entry / norm)
            .collect()
    }
}

fn dot(a: &[Quad], b: &[Quad]) -> Quad {
    a.iter()
        .zip(b)
        .fold(Quad::ZERO, |sum, (&a, &b)| sum + a * b)
}

fn norm(vector: &[Quad]) -> f64 {
    vector.iter().fold(0.0, |norm, entry| entry.0.hypot(norm))
}

#[test]
fn the_judge_refutes_what_is_not_a_minimum() {
    let family = FAMILIES
        .iter()
        .position(|f| f.name == "power with an offset")
        .unwrap();
    let exercise = Exercise {
        family,
        x: vec![0.02, 0.06, 0.1, 0.14, 0.18, 0.22],
        y: vec![3.11, 1.95, 1.53, 1.29, 1.12, 1.0],
        truth: Vec::new(),
        start: Vec::new(),
    };
    let refute = |fitted: [f64; 3]| exercise.refute(&fitted);
    assert_eq!(refute([-0.30710, 1.2182, -0.9402]), Some(Refutation::Falls));
    assert_eq!(refute([1e4, 1.0, 1.665]), Some(Refutation::Plateau));
}
