//! Decompositions of matrices that are diagonal, triangular, singular or have equal eigenvalues.

use optim::nalgebra::{Complex, DMatrix, DVector, Matrix2, SymmetricEigen};
use optim::prelude::*;

use crate::table::*;

/// A matrix with this diagonal at zero, all of whose entries vary.
#[differentiable]
fn around(x: [f64; 3], rows: usize, #[data] diagonal: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(rows, diagonal.len(), |i, j| {
        let weight = |k: usize| ((1 + 3 * i + 7 * j * j + 11 * k * (i + 1)) as f64).sin();
        let base = if i == j { diagonal[j] } else { 0.0 };
        base + 0.5 * (weight(0) * x[0] + weight(1) * x[1] + weight(2) * x[2] * (1.0 + x[0]))
    })
}

/// A function of a matrix with no symmetry to hide an error.
#[differentiable]
fn mix(matrix: &DMatrix<f64>) -> f64 {
    (matrix.iter().enumerate())
        .map(|(k, m)| m * (k as f64 + 0.5).cos() + 0.1 * m * m)
        .sum()
}

/// The same for values in no particular order.
#[differentiable]
fn mix_sorted(values: &DVector<f64>) -> f64 {
    let mut sorted: Vec<f64> = values.iter().copied().collect();
    sorted.sort_by(|a, b| a.total_cmp(b));
    mix(&DMatrix::from_vec(sorted.len(), 1, sorted))
}

/// Does not depend on the signs or the order of the vectors.
#[differentiable]
fn spectral(left: &DMatrix<f64>, values: &DVector<f64>, right: &DMatrix<f64>) -> f64 {
    mix(&(left * DMatrix::from_diagonal(&values.map(|value| value.cos())) * right))
}

#[differentiable]
fn through_svd(matrix: DMatrix<f64>) -> f64 {
    let svd = matrix.svd(true, true);
    spectral(&svd.u.unwrap(), &svd.singular_values, &svd.v_t.unwrap())
}

#[differentiable]
fn complex(x: [f64; 3], #[data] diagonal: &[f64]) -> DMatrix<Complex<f64>> {
    let (re, im) = (
        around(x, 3, diagonal),
        around([x[2], x[0], x[1]], 3, &[0.0; 3]),
    );
    DMatrix::from_fn(3, 3, |i, j| {
        Complex::new(re[(i, j)], im[(i, j)] - im[(j, i)])
    })
}

const DISTINCT: [f64; 3] = [2.0, 4.0, 1.0];

table! { |x|
    symmetric_values: Exact at [ZERO, TINY, ORDINARY] => mix_sorted(&around(x, 3, &DISTINCT).symmetric_eigenvalues());
    symmetric_vectors: Exact at [ZERO, TINY, ORDINARY] => {
        let eigen = SymmetricEigen::new(around(x, 3, &DISTINCT));
        spectral(&eigen.eigenvectors, &eigen.eigenvalues, &eigen.eigenvectors.transpose())
    };
    block_diagonal: Exact at [ZERO] => {
        let mut matrix = around(x, 4, &[2.0, 4.0, 7.0, 9.0]);
        matrix[(1, 0)] += 1.0;
        matrix[(3, 2)] -= 0.5;
        let eigen = matrix.clone().symmetric_eigen();
        spectral(&eigen.eigenvectors, &eigen.eigenvalues, &eigen.eigenvectors.transpose()) + through_svd(matrix)
    };
    equal_eigenvalues: ExactGradient at [ZERO] =>
        around(x, 3, &[2.0, 2.0, 1.0]).symmetric_eigenvalues().map(|value| value.ln()).sum();
    one_eigenvalue_beside_equal_ones: Exact at [ZERO] => around(x, 3, &[2.0, 2.0, 1.0]).symmetric_eigenvalues().min();
    eigenvalues_that_stay_equal: Exact at [ZERO, ORDINARY] => {
        let ring = DMatrix::from_fn(3, 3, |i, j| if i == j { x[0] * x[1] } else { 1.0 + x[2] });
        ring.symmetric_eigenvalues().map(|value| value.exp()).sum()
    };
    vectors_of_equal_eigenvalues: ExactOrNan at [ZERO] => {
        let eigen = around(x, 3, &[2.0, 2.0, 1.0]).symmetric_eigen();
        spectral(&eigen.eigenvectors, &eigen.eigenvalues, &eigen.eigenvectors.transpose())
    };
    hermitian: Exact at [ZERO, ORDINARY] => {
        let eigen = complex(x, &DISTINCT).symmetric_eigen();
        let lowest = eigen.eigenvectors.column(eigen.eigenvalues.imin());
        mix_sorted(&eigen.eigenvalues) + (lowest[0] * lowest[2].conj()).im
    };

    singular_values: Exact at [ZERO, TINY, ORDINARY] =>
        mix_sorted(&around(x, 3, &[2.0, -4.0, 1.0]).singular_values()) + around(x, 4, &DISTINCT).singular_values()[2];
    singular_vectors: Exact at [ZERO, CLOSE, ORDINARY] => through_svd(around(x, 3, &[2.0, -4.0, 1.0]));
    tall_and_wide: Exact at [ZERO, ORDINARY] =>
        through_svd(around(x, 5, &DISTINCT)) + through_svd(around(x, 4, &DISTINCT).transpose());
    one_side_only: Exact at [ZERO, ORDINARY] => {
        let svd = around(x, 4, &DISTINCT).svd(false, true);
        let right = svd.v_t.unwrap();
        spectral(&right.transpose(), &svd.singular_values, &right)
    };
    squared_singular_value_of_zero: Exact at [ZERO] => around(x, 3, &[2.0, 4.0, 0.0]).singular_values()[2].powi(2);
    complex_singular_values: Exact at [ZERO, ORDINARY] => {
        let svd = complex(x, &DISTINCT).svd(true, true);
        mix_sorted(&svd.singular_values) + (svd.u.unwrap() * svd.v_t.unwrap()).sum().im
    };
    pseudo_inverse: Exact at [ZERO, ORDINARY] =>
        mix(&around(x, 4, &[1.0; 3]).pseudo_inverse(1e-9).unwrap())
            + mix(&around(x, 4, &DISTINCT).transpose().pseudo_inverse(1e-9).unwrap());
    polar_factors: Exact at [ZERO, ORDINARY] => {
        let (stretch, turn) = around(x, 3, &[1.0; 3]).polar();
        mix(&stretch) + 2.0 * mix(&turn)
    };

    general_eigenvalues: Exact at [ZERO, TINY, ORDINARY] => {
        let mut matrix = around(x, 3, &[2.0, 5.0, -1.0]);
        matrix[(0, 1)] += 1.0;
        mix_sorted(&matrix.eigenvalues().unwrap())
    };
    complex_eigenvalues: Exact at [ZERO, ORDINARY] => {
        let mut matrix = around(x, 3, &[1.0, 1.0, 3.0]);
        matrix[(0, 1)] += 2.0;
        matrix[(1, 0)] -= 1.0;
        matrix.complex_eigenvalues().iter().map(|z| z.re.sin() + z.im * z.im * z.re).sum::<f64>()
    };
    equal_entries_of_a_triangle: Exact at [ZERO, ORDINARY] => {
        let triangle = around(x, 3, &[1.0; 3]).upper_triangle();
        triangle.complex_eigenvalues().iter().map(|z| z.re.exp() + z.im).sum::<f64>()
    };
    equal_general_eigenvalues: Nan at [ZERO] =>
        around(x, 3, &[1.0, 1.0, 3.0]).complex_eigenvalues().iter().map(|z| z.re).fold(9.0, f64::min);
    schur_form: ExactOrNan at [ZERO], Exact at [ORDINARY] =>
        mix_sorted(&around(x, 3, &[2.0, 5.0, -1.0]).schur().eigenvalues().unwrap());
    hessenberg_form: ExactOrNan at [ZERO], Exact at [ORDINARY] => {
        let (q, h) = around(x, 3, &DISTINCT).hessenberg().unpack();
        mix(&(&q * h * q.transpose()))
    };
    tridiagonal_form: ExactOrNan at [ZERO], Exact at [ORDINARY] =>
        mix(&around(x, 3, &DISTINCT).symmetric_tridiagonalize().recompose());
    qr_with_zero_entries: Exact at [ZERO, ORDINARY] => {
        let mut matrix = around(x, 3, &DISTINCT);
        matrix.swap_rows(0, 2);
        let (q, r) = matrix.qr().unpack();
        mix(&q) + mix(&r)
    };
    qr_with_a_zero_column: ExactOrNan at [ZERO] => {
        let (q, r) = around(x, 3, &[2.0, 0.0, 1.0]).qr().unpack();
        mix(&(q * r))
    };
    pivoted_qr: ExactOrNan at [ZERO], Exact at [ORDINARY] => {
        let (q, mut r, columns) = around(x, 3, &[2.0, 0.0, 4.0]).col_piv_qr().unpack();
        columns.inv_permute_columns(&mut r);
        mix(&(q * r))
    };
    bidiagonal_form: ExactOrNan at [ZERO], Exact at [ORDINARY] => {
        let (u, d, v_t) = around(x, 3, &DISTINCT).bidiagonalize().unpack();
        mix(&(u * d * v_t))
    };
    complex_qr_with_zero_entries: ExactOrNan at [ZERO], Exact at [ORDINARY] => {
        let mut matrix = complex(x, &DISTINCT);
        matrix.swap_rows(0, 2);
        let q = matrix.qr().q().sum();
        q.re + q.im
    };
    indefinite_factors: ExactOrNan at [ZERO] => around(x, 3, &[0.0, 2.0, 1.0]).lblt().determinant();
    update_by_zero: Exact at [ZERO, ORDINARY] => {
        let mut factors = around(x, 3, &DISTINCT).cholesky().unwrap();
        factors.rank_one_update(&DVector::from_column_slice(&x), 1.0);
        mix(&factors.l())
    };
    norms_with_zero_entries: Exact at [ZERO] => {
        let matrix = around(x, 3, &DISTINCT);
        matrix.norm() + matrix.lp_norm(4) + matrix.amax()
    };
    zero_factors: Exact at [ZERO, ORDINARY] => {
        let (mut y, v) = (DVector::from_vec(vec![3.0, 4.0, x[2]]), DVector::from_element(3, 1.0));
        y.axpy(1.0, &v, x[0]);
        y.gemv(x[2], &around(x, 3, &DISTINCT), &v, x[1]);
        y.sum() + y[0] * y[1]
    };

    determinants: Exact at [ZERO, TINY, ORDINARY] =>
        around(x, 5, &[0.0, 2.0, 1.0, 3.0, 1.0]).determinant() + around(x, 5, &[1.0, 0.0, 2.0, 0.0, 1.0]).determinant()
            + around(x, 4, &[0.0; 4]).determinant() + around(x, 3, &[0.0, 1.0, 2.0]).determinant();
    last_pivot_of_zero: Exact at [ZERO, ORDINARY] =>
        around(x, 3, &[1.0, 2.0, 0.0]).lu().determinant() + 2.0 * around(x, 3, &[0.0, 1.0, 2.0]).full_piv_lu().determinant();
    first_pivot_of_zero: ExactOrNan at [ZERO] => around(x, 3, &[0.0, 2.0, 1.0]).lu().determinant();
    two_pivots_of_zero: ExactOrNan at [ZERO] => around(x, 3, &[0.0, 2.0, 0.0]).full_piv_lu().determinant();
    solves_at_a_multiple_of_the_identity: Exact at [ZERO, ORDINARY] => {
        let matrix = around(x, 5, &[3.0; 5]);
        mix(&matrix.clone().cholesky().unwrap().inverse()) + mix(&matrix.try_inverse().unwrap())
    };

    exponential: Exact at [ZERO, ORDINARY] =>
        mix(&around(x, 3, &[0.0; 3]).exp()) + mix(&around(x, 3, &[-9.0, 1.0, 0.5]).exp());
    exponential_of_a_nilpotent_matrix: Exact at [ZERO] => {
        let mut matrix = around(x, 3, &[0.0; 3]);
        matrix[(0, 1)] += 2.0;
        matrix[(1, 2)] += 2.0;
        mix(&matrix.exp())
    };
    complex_exponential: Exact at [ZERO, ORDINARY] => complex(x, &[0.0; 3]).exp().sum().im;
}

#[test]
fn the_least_eigenvalue_has_its_closed_form() {
    #[objective]
    fn least(t: f64) -> f64 {
        let matrix = Matrix2::new(1.0, t, t, 2.0);
        matrix.symmetric_eigenvalues().min() + 10.0 * matrix.singular_values().min()
    }
    // Each is 3/2 - √(1/4 + t²).
    assert_eq!(least.gradient(0.0)[0], 0.0);
    assert!((least.hessian(0.0)[0] + 22.0).abs() < 1e-13);
}
