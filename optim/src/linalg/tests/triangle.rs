use nalgebra::{DMatrix, DVector};

use super::{assert_close, positive_definite, random_matrix, right_side, solved_by_lu};
use crate::linalg::{PACK, Triangle};

/// Each size that has a kernel of its own, and sizes on each side of a pack.
const SIZES: [usize; 7] = [1, 2, 3, 4, 5, 8, 11];
const ROWS: usize = 37;

/// The problem of minimising ‖J s + r‖.
struct LeastSquares {
    jacobian: DMatrix<f64>,
    residuals: DVector<f64>,
}

impl LeastSquares {
    fn random(n: usize) -> Self {
        Self {
            jacobian: random_matrix(ROWS, n),
            residuals: right_side(ROWS),
        }
    }

    fn in_blocks(&self, height: usize) -> Triangle {
        let (rows, n) = self.jacobian.shape();
        let mut triangle = Triangle::default();
        triangle.reset(n);
        for top in (0..rows).step_by(height) {
            let packs = height.min(rows - top).div_ceil(PACK);
            let mut block = vec![[0.0; PACK]; packs * (n + 1)];
            for (column, target) in block.chunks_mut(packs).enumerate() {
                let entries = target.as_flattened_mut().iter_mut();
                for (entry, row) in entries.zip(top..rows.min(top + height)) {
                    *entry = *(self.jacobian.get((row, column))).unwrap_or(&self.residuals[row]);
                }
            }
            triangle.absorb(&mut block);
        }
        triangle
    }

    fn triangle(&self) -> Triangle {
        self.in_blocks(16)
    }

    /// From the normal equations, with `damping` added to their diagonal.
    fn damped_minimiser(&self, damping: &DVector<f64>) -> DVector<f64> {
        let normal = self.jacobian.tr_mul(&self.jacobian) + DMatrix::from_diagonal(damping);
        -solved_by_lu(&normal, &self.jacobian.tr_mul(&self.residuals))
    }

    fn minimiser(&self) -> DVector<f64> {
        self.damped_minimiser(&DVector::zeros(self.jacobian.ncols()))
    }

    /// With the entry for `column` held at zero.
    fn minimiser_without(&self, column: usize) -> DVector<f64> {
        let reduced = Self {
            jacobian: self.jacobian.clone().remove_column(column),
            residuals: self.residuals.clone(),
        };
        reduced.minimiser().insert_row(column, 0.0)
    }
}

fn upper(triangle: &Triangle, n: usize) -> DMatrix<f64> {
    DMatrix::from_fn(n, n, |row, column| triangle.at(row, column))
}

#[track_caller]
fn assert_minimiser(triangle: &Triangle, expected: &DVector<f64>) {
    let mut step = vec![f64::NAN; expected.len()];
    triangle.minimiser(&mut step);
    assert_close(&step, expected.as_slice());
}

#[test]
fn blocks_of_any_height_give_the_r_of_the_whole_matrix() {
    for n in SIZES {
        let problem = LeastSquares::random(n);
        // nalgebra's diagonal is not negative either, which makes R unique.
        let expected = problem.jacobian.clone().qr().r();
        for height in [1, 3, PACK, PACK + 1, ROWS] {
            let triangle = problem.in_blocks(height);
            assert!(triangle.is_regular());
            assert_close(upper(&triangle, n).as_slice(), expected.as_slice());
            assert_minimiser(&triangle, &problem.minimiser());
        }
    }
}

#[test]
fn slopes_norms_and_reductions_are_those_of_the_whole_matrix() {
    for n in SIZES {
        let problem = LeastSquares::random(n);
        let (jacobian, residuals) = (&problem.jacobian, &problem.residuals);
        let (triangle, mut found) = (problem.triangle(), vec![f64::NAN; n]);
        triangle.gradient(&mut found);
        found.iter_mut().for_each(|entry| *entry /= 2.0);
        assert_close(&found, jacobian.tr_mul(residuals).as_slice());

        triangle.column_norms(&mut found);
        let norms: Vec<f64> = jacobian.column_iter().map(|column| column.norm()).collect();
        assert_close(&found, &norms);

        let step = right_side(n);
        let reduction = residuals.norm_squared() - (jacobian * &step + residuals).norm_squared();
        assert_close(&[triangle.decrease(step.as_slice())], &[reduction]);
        let projection = jacobian * problem.minimiser();
        assert_close(&[triangle.reducible_norm()], &[projection.norm()]);
    }
}

#[test]
fn two_substitutions_invert_the_normal_matrix() {
    for n in SIZES {
        let problem = LeastSquares::random(n);
        let (triangle, mut vector) = (problem.triangle(), right_side(n));
        let expected = solved_by_lu(&problem.jacobian.tr_mul(&problem.jacobian), &vector);
        triangle.solve_transposed(vector.as_mut_slice());
        triangle.solve(vector.as_mut_slice());
        assert_close(vector.as_slice(), expected.as_slice());
    }
}

#[test]
fn a_dependent_column_gets_a_row_of_zeros_and_no_step() {
    for n in [3, 4, 5, 11] {
        for weights in [[0.0, 0.0], [1.0, 0.0], [0.3, -1.7]] {
            let mut problem = LeastSquares::random(n);
            let jacobian = &mut problem.jacobian;
            let combination = jacobian.column(0) * weights[0] + jacobian.column(1) * weights[1];
            jacobian.set_column(2, &combination);
            for height in [1, PACK, ROWS] {
                let triangle = problem.in_blocks(height);
                assert_eq!(triangle.rank(), n - 1);
                assert!((0..=n).all(|column| triangle.at(2, column) == 0.0));
                assert_minimiser(&triangle, &problem.minimiser_without(2));
            }
        }
    }
}

#[test]
fn a_column_that_is_zero_in_the_first_blocks_still_counts() {
    let mut problem = LeastSquares::random(3);
    problem.jacobian.view_mut((0, 1), (32, 1)).fill(0.0);
    assert_minimiser(&problem.triangle(), &problem.minimiser());
}

#[test]
fn the_rank_is_at_most_the_number_of_rows() {
    let problem = LeastSquares {
        jacobian: random_matrix(3, 5),
        residuals: right_side(3),
    };
    assert_eq!(problem.triangle().rank(), 3);
}

#[test]
fn a_held_column_is_left_out_of_the_solution() {
    let (mut restricted, mut scratch) = (Triangle::default(), Vec::new());
    for n in [11, 2, 3, 4, 5] {
        let problem = LeastSquares::random(n);
        let triangle = problem.triangle();
        for column in 0..n {
            let held: Vec<bool> = (0..n).map(|k| k == column).collect();
            restricted.restrict(&triangle, &held, &mut scratch);
            assert!(restricted.is_regular());
            assert_minimiser(&restricted, &problem.minimiser_without(column));
        }
        restricted.restrict(&triangle, &vec![false; n], &mut scratch);
        assert_minimiser(&restricted, &problem.minimiser());
        restricted.restrict(&triangle, &vec![true; n], &mut scratch);
        assert_minimiser(&restricted, &DVector::zeros(n));
    }
}

#[test]
fn damping_gives_the_levenberg_marquardt_step_at_any_rank() {
    let (mut damped, mut scratch) = (Triangle::default(), Vec::new());
    for (n, singular) in SIZES.into_iter().flat_map(|n| [(n, false), (n, true)]) {
        let mut problem = LeastSquares::random(n);
        if singular {
            let first = problem.jacobian.column(0).into_owned();
            problem.jacobian.set_column(n - 1, &first);
        }
        let (factor, scales) = (0.7, DVector::from_fn(n, |k, _| 1.0 + k as f64));
        damped.damp(&problem.triangle(), factor, scales.as_slice(), &mut scratch);
        let damping = scales.map(|scale| (factor * scale).powi(2));
        assert_minimiser(&damped, &problem.damped_minimiser(&damping));
    }
}

#[test]
fn a_column_whose_squares_are_out_of_range_only_scales_its_step() {
    for scale in [1e-200, 1e200] {
        for column in 0..3 {
            let mut problem = LeastSquares::random(3);
            let expected = problem.minimiser();
            problem.jacobian.column_mut(column).scale_mut(scale);
            let mut step = [f64::NAN; 3];
            problem.triangle().minimiser(&mut step);
            step[column] *= scale;
            assert_close(&step, expected.as_slice());
        }
    }
}

#[test]
fn keeps_the_digits_that_the_normal_equations_lose() {
    // Läuchli's matrix: 1 + ε² rounds to 1, so JᵀJ is singular in floating point.
    let epsilon = 1e-9;
    let problem = LeastSquares {
        jacobian: DMatrix::from_row_slice(3, 2, &[1.0, 1.0, epsilon, 0.0, 0.0, epsilon]),
        residuals: DVector::from_column_slice(&[-3.0, -epsilon, -2.0 * epsilon]),
    };
    let mut step = [f64::NAN; 2];
    problem.triangle().minimiser(&mut step);
    let attainable = 10.0 * f64::EPSILON / epsilon;
    assert!(
        (step[0] - 1.0).hypot(step[1] - 2.0) < attainable,
        "{step:?}"
    );
}

#[test]
fn an_entry_that_is_not_finite_shows() {
    for spoilt in [f64::NAN, f64::INFINITY] {
        let mut problem = LeastSquares::random(3);
        assert!(problem.triangle().is_finite());
        problem.jacobian[(20, 1)] = spoilt;
        assert!(!problem.triangle().is_finite(), "{spoilt}");
    }
}

#[test]
fn factorises_a_symmetric_matrix_as_cholesky_does() {
    for n in SIZES {
        let (matrix, mut triangle) = (positive_definite(n, |_, _| true), Triangle::default());
        let least_pivot = triangle.factorise(n, matrix.as_slice(), 0.0);
        let expected = matrix.cholesky().unwrap().l().transpose();
        assert_close(upper(&triangle, n).as_slice(), expected.as_slice());
        assert_close(&[least_pivot], &[expected.diagonal().min().powi(2)]);
    }
}

#[test]
fn a_negative_pivot_is_returned_and_leaves_a_row_of_zeros() {
    let mut triangle = Triangle::default();
    assert_eq!(triangle.factorise(2, &[1.0, 2.0, 2.0, 1.0], 0.0), -3.0);
    let expected = DMatrix::from_row_slice(2, 2, &[1.0, 2.0, 0.0, 0.0]);
    assert_eq!(upper(&triangle, 2), expected);
}

#[test]
fn whitening_and_products_match_the_dense_ones() {
    for n in SIZES {
        let mut triangle = LeastSquares::random(n).triangle();
        let (r, symmetric) = (upper(&triangle, n), positive_definite(n, |_, _| true));
        let mut whitened = symmetric.clone();
        triangle.whiten(whitened.as_mut_slice());
        assert_close((r.tr_mul(&whitened) * &r).as_slice(), symmetric.as_slice());

        let mut factor = Triangle::default();
        factor.factorise(n, symmetric.as_slice(), 0.0);
        triangle.multiply_by(&factor);
        let expected = upper(&factor, n) * r;
        assert_close(upper(&triangle, n).as_slice(), expected.as_slice());
    }
}

#[test]
fn normal_equations_serve_only_a_well_conditioned_matrix() {
    for (rows, n) in [(4, 2), (9, 3), (14, 4), (23, 7)] {
        let (mut matrix, residuals) = (random_matrix(rows, n), right_side(rows));
        let (mut triangle, mut step) = (Triangle::default(), vec![0.0; n]);
        triangle.reset(n);
        assert!(triangle.absorb_if_well_conditioned(matrix.as_slice(), residuals.as_slice()));
        triangle.minimiser(&mut step);
        let expected = matrix
            .clone()
            .svd(true, true)
            .solve(&-&residuals, 0.0)
            .unwrap();
        assert_close(&step, expected.as_slice());

        let nearly_first = matrix.column(0) + 1e-4 * matrix.column(1);
        matrix.set_column(1, &nearly_first);
        triangle.reset(n);
        assert!(!triangle.absorb_if_well_conditioned(matrix.as_slice(), residuals.as_slice()));
        assert_eq!(triangle.rank(), 0);
    }
}
