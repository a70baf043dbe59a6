//! A recursive helper.

use model_peers::determinant::Determinant;
use optim::prelude::*;

use crate::posed::pose;

/// The determinant of the last rows of `a` in these columns.
#[differentiable]
fn minor(a: &[f64], order: usize, columns: &mut [usize]) -> f64 {
    let row = (order - columns.len()) * order;
    if columns.len() == 1 {
        return a[row + columns[0]];
    }
    let mut total = 0.0;
    for j in 0..columns.len() {
        // Brings each column to the front in turn, and leaves the others in order.
        columns.swap(0, j);
        let term = a[row + columns[0]] * minor(a, order, &mut columns[1..]);
        if j % 2 == 0 {
            total += term;
        } else {
            total -= term;
        }
    }
    for j in 1..columns.len() {
        columns.swap(j - 1, j);
    }
    total
}

#[objective]
fn determinant(a: &[f64], order: usize) -> f64 {
    let mut columns: Vec<usize> = (0..order).collect();
    minor(a, order, &mut columns)
}

pose! {
    Determinant, |model| determinant.with(model.order),
    value: |a| determinant(a, model.order),
    variables: |x| -> Vec<f64> { x.to_vec() },
}
