use nalgebra::DMatrix;

use super::{assert_close, positive_definite, right_side, solved_by_lu};
use crate::base::evaluator::Term;
use crate::linalg::Supernodal;

/// Each entry in two halves, and not in order, as a tape gives them.
fn terms(matrix: &DMatrix<f64>) -> impl FnMut(&mut dyn FnMut(Term)) {
    move |sink| {
        for row in (0..matrix.nrows()).chain((0..matrix.nrows()).rev()) {
            for column in (0..=row).rev().filter(|&k| matrix[(row, k)] != 0.0) {
                let value = 0.5 * matrix[(row, column)];
                sink(Term { row, column, value });
            }
        }
    }
}

fn assembled(matrix: &DMatrix<f64>) -> Supernodal {
    let mut factor = Supernodal::analyse(matrix.nrows(), &mut terms(matrix), usize::MAX).unwrap();
    assert!(factor.assemble(&mut terms(matrix)));
    factor
}

#[track_caller]
fn assert_inverts(factor: &mut Supernodal, matrix: &DMatrix<f64>) {
    assert!(factor.factorize());
    let mut vector = right_side(matrix.nrows());
    let expected = solved_by_lu(matrix, &vector);
    factor.solve(vector.as_mut_slice());
    assert_close(vector.as_slice(), expected.as_slice());
}

#[test]
fn solves_dense_and_grid_systems() {
    let dense = positive_definite(80, |_, _| true);
    let grid = positive_definite(49, |row, column| [1, 7].contains(&(row - column)));
    for matrix in [dense, grid] {
        assert_inverts(&mut assembled(&matrix), &matrix);
    }
}

#[test]
fn reordering_leaves_an_arrow_without_fill() {
    let n = 50;
    let matrix = positive_definite(n, |_, column| column == 0);
    let mut factor = assembled(&matrix);
    // A panel may hold a few zeros.
    assert!(factor.fill() < 2 * n + 20);
    assert_inverts(&mut factor, &matrix);
}

#[test]
fn a_pattern_serves_any_matrix_within_it_and_no_other() {
    let banded = |bandwidth| positive_definite(40, |row, column| row - column <= bandwidth);
    let mut factor = assembled(&banded(2));
    assert!(!factor.assemble(&mut terms(&banded(3))));
    assert!(factor.assemble(&mut terms(&banded(1))));
    assert_inverts(&mut factor, &banded(1));
}

#[test]
fn a_matrix_is_refused_until_its_diagonal_is_mended() {
    let matrix = positive_definite(10, |row, column| row - column == 1);
    let mut factor = assembled(&matrix);
    for spoilt in [-1.0, f64::NAN, f64::INFINITY] {
        *factor.diagonal(4) = spoilt;
        assert!(!factor.factorize(), "{spoilt}");
    }
    *factor.diagonal(4) = matrix[(4, 4)];
    assert_inverts(&mut factor, &matrix);
}
