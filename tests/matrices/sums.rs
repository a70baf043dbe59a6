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
        for count in [0, 1, 4, 5, 20, 128, 129, 300] {
            check!(summed, (kind, count), x);
        }
    }
}
