use nalgebra::{DMatrix, DVector};

use super::{assert_close, positive_definite, random_matrix, right_side, solved_by_lu};
use crate::base::evaluator::Term;
use crate::linalg::{Cholesky, Cliques, Pseudorandom, SINGULAR, Symmetric, Terms, Weakest};

fn sparse(dense: &DMatrix<f64>) -> Symmetric {
    let terms: Terms = &mut |sink| {
        for row in 0..dense.nrows() {
            for column in (0..=row).filter(|&column| dense[(row, column)] != 0.0) {
                let value = dense[(row, column)];
                sink(Term { row, column, value });
            }
        }
    };
    let mut matrix = Symmetric::for_terms(dense.nrows(), terms, usize::MAX).unwrap();
    assert!(matrix.assemble(terms));
    matrix
}

/// Dense over several panels, a grid, a forest, shared variables that come first, and no pattern at all.
fn shapes() -> Vec<DMatrix<f64>> {
    let mut random = Pseudorandom::default();
    let scattered = DMatrix::from_fn(120, 120, |_, _| random.draw() > 0.93);
    vec![
        positive_definite(75, |_, _| true),
        positive_definite(144, |row, column| [1, 12].contains(&(row - column))),
        positive_definite(30, |row, column| row % 5 != 0 && row - column == 1),
        positive_definite(150, |row, column| column < 9 && (row + column) % 3 == 0),
        positive_definite(120, |row, column| scattered[(row, column)]),
        positive_definite(5, |_, _| false),
    ]
}

#[test]
fn products_solves_and_the_inverse_agree_with_dense_ones() {
    for dense in shapes() {
        let (matrix, vector) = (sparse(&dense), right_side(dense.nrows()));
        assert_close(
            &matrix.times(vector.as_slice()),
            (&dense * &vector).as_slice(),
        );
        let mut factor = Cholesky::default();
        assert!(factor.factorise(&matrix, |_| Some(0.0)));
        let expected = solved_by_lu(&dense, &vector);
        assert_close(&factor.solve(vector.as_slice()), expected.as_slice());
        let inverse = dense.try_inverse().unwrap();
        assert_close(&factor.inverse_diagonal(), inverse.diagonal().as_slice());
    }
}

#[test]
fn held_variables_are_left_out_and_the_others_shifted() {
    for mut dense in shapes() {
        let (matrix, mut vector) = (sparse(&dense), right_side(dense.nrows()));
        let mut factor = Cholesky::default();
        assert!(factor.factorise(&matrix, |k| (k % 4 != 1).then_some(k as f64)));
        let found = factor.solve(vector.as_slice());
        for k in 0..dense.nrows() {
            if k % 4 == 1 {
                dense.fill_row(k, 0.0);
                dense.fill_column(k, 0.0);
                vector[k] = 0.0;
            }
            dense[(k, k)] += k as f64;
        }
        assert_close(&found, solved_by_lu(&dense, &vector).as_slice());
    }
}

#[test]
fn groups_of_rows_add_up_to_the_normal_matrix() {
    // Three shared blocks of four variables, then blocks of two; listed in no order.
    let group = |k: u32| {
        [
            13 + k / 2 * 2,
            k % 3 * 4 + 2,
            k % 3 * 4,
            12 + k / 2 * 2,
            k % 3 * 4 + 1,
            k % 3 * 4 + 3,
        ]
    };
    let (n, mut cliques) = (72, Cliques::new(72));
    (0..60).for_each(|k| cliques.push(&group(k)));
    let mut matrix = Symmetric::for_cliques(&cliques, usize::MAX).unwrap();
    let (slopes, mut expected) = (random_matrix(18, 60), DMatrix::zeros(n, n));
    matrix.clear();
    for (k, column) in (0..).zip(slopes.column_iter()) {
        let rows = &column.as_slice()[..6 * (1 + k as usize % 3)];
        assert!(matrix.add_gram(&group(k), rows));
        for row in rows.chunks(6) {
            let mut dense = DVector::zeros(n);
            (group(k).iter().zip(row)).for_each(|(&k, &slope)| dense[k as usize] = slope);
            expected += &dense * dense.transpose();
        }
    }
    let mut found = DMatrix::zeros(n, n);
    matrix.terms(&mut |Term { row, column, value }| found[(row, column)] = value);
    assert_close(found.as_slice(), expected.lower_triangle().as_slice());
    assert!(!matrix.add_gram(&[12, 40], &[1.0, 1.0]));
    assert!(Symmetric::for_cliques(&cliques, 100).is_none());
}

/// A path's Laplacian has the constants as its null space.
#[test]
fn the_weakest_direction_of_a_singular_matrix_is_null() {
    let n = 40;
    let differences = DMatrix::from_fn(n - 1, n, |i, j| f64::from(j == i + 1) - f64::from(j == i));
    let matrix = sparse(&differences.tr_mul(&differences));
    let (diagonal, mut factor) = (matrix.diagonal(), Cholesky::default());
    assert!(factor.factorise(&matrix, |k| Some(1e-8 * diagonal[k])));
    let weakest = Weakest::of(&matrix, &diagonal, &factor);
    assert!(weakest.eigenvalue.abs() < SINGULAR);
    let entry = 78_f64.sqrt().recip().copysign(weakest.direction[0]);
    assert_close(&weakest.direction, &vec![entry; n]);
}
