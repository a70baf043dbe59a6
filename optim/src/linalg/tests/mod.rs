//! The factorisations, held to nalgebra's and to closed forms.

mod cg;
mod ldl;
mod sparse;
mod supernodal;
mod triangle;

use nalgebra::{DMatrix, DVector};

use super::Pseudorandom;

/// Of the largest entry. The matrices here are small and well conditioned.
const ROUNDING: f64 = 1e-12;

fn random_matrix(rows: usize, columns: usize) -> DMatrix<f64> {
    let mut numbers = Pseudorandom::default();
    DMatrix::from_fn(rows, columns, |_, _| numbers.draw())
}

fn right_side(n: usize) -> DVector<f64> {
    DVector::from_fn(n, |row, _| (1.0 + row as f64).sin())
}

/// Symmetric, and diagonally dominant with a positive diagonal. `filled(row, column)` says which
/// entries below the diagonal are not zero.
fn positive_definite(n: usize, filled: impl Fn(usize, usize) -> bool) -> DMatrix<f64> {
    let mut matrix = random_matrix(n, n);
    for row in 0..n {
        for column in 0..row {
            if !filled(row, column) {
                matrix[(row, column)] = 0.0;
            }
            matrix[(column, row)] = matrix[(row, column)];
        }
    }
    for row in 0..n {
        matrix[(row, row)] = 1.0 + matrix.row(row).abs().sum();
    }
    matrix
}

fn solved_by_lu(matrix: &DMatrix<f64>, vector: &DVector<f64>) -> DVector<f64> {
    matrix.clone().lu().solve(vector).expect("regular")
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let largest = expected.iter().fold(0.0, |most, e| e.abs().max(most));
    let close = |(f, e): (&f64, &f64)| (f - e).abs() <= ROUNDING * largest;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "   found {found:?}\nexpected {expected:?}"
    );
}
