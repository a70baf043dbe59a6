use optim::prelude::*;

use crate::{check, datum, entry};

#[derive(Clone, Copy, Debug)]
enum Kind {
    Consecutive,
    Gathered,
    Repeated,
    Pairs,
    Mixed,
    Nested,
    InBlocks,
}

#[differentiable]
fn dot(x: &[f64], row: usize) -> f64 {
    x.iter().enumerate().map(|(k, x)| x * datum(row, k)).sum()
}

#[objective]
fn summed(x: &[f64], case: (Kind, usize)) -> f64 {
    let (kind, count) = case;
    let at = |k: usize| k * k % x.len();
    let total: f64 = match kind {
        Kind::Consecutive => {
            let terms: Vec<f64> = (0..count).map(|k| x[at(k)] * x[at(k + 1)] * x[0]).collect();
            terms.iter().sum()
        }
        Kind::Gathered => (0..count).map(|k| x[at(k)] * datum(k, 0)).sum(),
        Kind::Repeated => (0..count).map(|k| x[1] * datum(k, 0) - x[2]).sum(),
        Kind::Pairs => (0..count).map(|k| x[k % 3] * x[3 + k % 4]).sum(),
        Kind::Mixed => (0..count).map(|k| entry(x, k, k / 3)).sum(),
        Kind::Nested => (0..count).map(|row| dot(x, row).tanh()).sum(),
        Kind::InBlocks => {
            let shared: Vec<f64> = x.iter().map(|a| a * x[0]).collect();
            let rows = std::iter::successors(Some(0), |&row| (row < count).then_some(row + 1));
            optim::sum(rows, |row| (dot(x, row) + dot(&shared, row + 1)).tanh())
        }
    };
    (total / (count + 1) as f64 + x[4]).sin()
}

#[derive(Clone, Copy, Debug)]
enum Factors {
    Inputs,
    Copied,
    Scaled,
    Reversed,
    BothVary,
    InBlocks,
}

#[objective]
fn zipped(x: &[f64], factors: Factors) -> f64 {
    let row: Vec<f64> = (0..x.len() - 1).map(|k| datum(k, 5)).collect();
    let total: f64 = match factors {
        Factors::Inputs => row.iter().zip(&x[2..]).map(|(a, w)| a * w).sum(),
        Factors::Copied => x
            .to_vec()
            .iter()
            .zip(row.iter())
            .map(|(&w, &a)| a * w)
            .sum(),
        Factors::Scaled => {
            let mut scaled = x.to_vec();
            scaled[7] *= 2.0;
            scaled.iter().zip(&row).map(|(w, a)| *w * *a).sum()
        }
        Factors::Reversed => row.iter().zip(x.iter().rev()).map(|(a, w)| a * w).sum(),
        Factors::BothVary => x.iter().zip(&x[1..]).map(|(a, b)| a * b).sum(),
        Factors::InBlocks => {
            let shifts = std::iter::successors(Some(0), |&k| (k < 2).then_some(k + 1));
            optim::sum(shifts, |k| {
                (row.iter().zip(&x[k..]).map(|(a, w)| a * w).sum::<f64>()).tanh()
            })
        }
    };
    total.sin()
}

#[test]
fn zipped_slices_have_their_derivatives() {
    use Factors::*;
    let x: Vec<f64> = (0..16).map(|k| 0.3 * datum(k, 3)).collect();
    for factors in [Inputs, Copied, Scaled, Reversed, BothVary, InBlocks] {
        check!(zipped, factors, x);
    }
}

#[test]
fn sums_of_every_length_have_their_derivatives() {
    use Kind::*;
    let x: Vec<f64> = (0..7).map(|k| 0.5 * datum(k, 3)).collect();
    for kind in [
        Consecutive,
        Gathered,
        Repeated,
        Pairs,
        Mixed,
        Nested,
        InBlocks,
    ] {
        for count in [0, 1, 7, 8, 24, 128, 129, 300] {
            check!(summed, (kind, count), x);
        }
    }
}
