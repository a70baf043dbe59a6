use optim::nalgebra::{Cholesky, DMatrix};
use optim::prelude::*;

use crate::{SIZE, check, data, point, score, varying};

/// Its diagonal dominates, and its two triangles differ.
#[differentiable]
fn regular(x: &[f64]) -> DMatrix<f64> {
    varying(x, SIZE, SIZE) * 0.1 + DMatrix::identity(SIZE, SIZE) * (1.0 + x[0])
}

#[differentiable]
fn shuffled(x: &[f64]) -> DMatrix<f64> {
    let mut matrix = regular(x);
    matrix.swap_rows(0, 5);
    matrix.swap_rows(2, 5);
    matrix
}

#[derive(Clone, Copy, Debug)]
enum Symmetric {
    Factor,
    Solve(usize),
    SolveData,
    DataSolves,
    Inverse,
    Eigenvalues,
}

#[objective]
fn symmetric(x: &[f64], kind: Symmetric) -> f64 {
    let matrix = regular(x);
    let result = match kind {
        Symmetric::Factor => Cholesky::new(matrix).unwrap().unpack_dirty(),
        Symmetric::Solve(columns) => matrix.cholesky().unwrap().solve(&varying(x, SIZE, columns)),
        Symmetric::SolveData => {
            let factor = matrix.cholesky().unwrap();
            factor.solve(&data(SIZE, 1)) * factor.ln_determinant()
        }
        Symmetric::DataSolves => {
            let factor = (data(SIZE, SIZE) * 0.1 + DMatrix::identity(SIZE, SIZE)).cholesky();
            factor.unwrap().solve(&varying(x, SIZE, 2))
        }
        Symmetric::Inverse => matrix.cholesky().unwrap().inverse(),
        Symmetric::Eigenvalues => {
            let levels = varying(x, 7, 7).symmetric_eigenvalues();
            return levels.iter().map(|level| level.sin()).sum();
        }
    };
    score(result.as_slice())
}

#[test]
fn symmetric_factorisations_have_their_derivatives() {
    use Symmetric::*;
    for kind in [
        Factor,
        Solve(1),
        Solve(7),
        SolveData,
        DataSolves,
        Inverse,
        Eigenvalues,
    ] {
        check!(symmetric, kind, point());
    }
}

#[derive(Clone, Copy, Debug)]
enum General {
    Triangles(usize),
    Inverse,
    Determinant,
    Lu(usize),
    LuAgain,
    LuInSum,
}

#[objective]
fn general(x: &[f64], kind: General) -> f64 {
    match kind {
        General::Triangles(columns) => {
            let (matrix, right) = (regular(x), varying(x, SIZE, columns));
            let first = matrix.solve_lower_triangular(&right).unwrap();
            let second = matrix.solve_upper_triangular(&first).unwrap();
            let third = matrix.tr_solve_lower_triangular(&second).unwrap();
            score(matrix.tr_solve_upper_triangular(&third).unwrap().as_slice())
        }
        General::Inverse => score(shuffled(x).try_inverse().unwrap().as_slice()),
        General::Determinant => shuffled(x).determinant().abs().powf(0.1),
        General::Lu(columns) => {
            let solution = shuffled(x).lu().solve(&varying(x, SIZE, columns));
            score(solution.unwrap().as_slice())
        }
        General::LuAgain => {
            let factors = shuffled(x).lu();
            let solution = factors.solve(&data(SIZE, 1)).unwrap();
            let product = factors.try_inverse().unwrap() * solution;
            score(product.as_slice()) * factors.determinant().abs().ln()
        }
        General::LuInSum => {
            let factors = shuffled(x).lu();
            // Without a known length, even a short sum is recorded in blocks.
            let rows = std::iter::successors(Some(0), |&row| (row < 1).then_some(row + 1));
            optim::sum(rows, |row| {
                factors.solve(&varying(x, SIZE, 1)).unwrap()[row].sin()
            })
        }
    }
}

#[test]
fn general_factorisations_have_their_derivatives() {
    use General::*;
    for kind in [
        Triangles(2),
        Triangles(5),
        Inverse,
        Determinant,
        Lu(1),
        Lu(6),
        LuAgain,
        LuInSum,
    ] {
        check!(general, kind, point());
    }
}

/// A constant times the product of two variables, of which the first is `gap` at 1.
#[objective]
fn nearly_singular(x: &[f64], gap: f64) -> f64 {
    let mut matrix = DMatrix::identity(8, 8);
    (matrix[(0, 0)], matrix[(1, 1)]) = (x[0] - 1.0 + gap, x[1]);
    (data(8, 8) * matrix).determinant()
}

#[test]
fn a_determinant_keeps_its_curvature_near_a_singular_matrix() {
    let scale = data(8, 8).determinant();
    for gap in [1.0, 1e-5, 1e-9, 1e-14, 0.0] {
        let tape = (nearly_singular.with(gap)).differentiation(optim::Differentiation::Reverse);
        let expected = [0.0, scale, scale, 0.0];
        crate::assert_close(
            tape.hessian([1.0, 2.0]).as_slice(),
            &expected,
            1e-8,
            "Hessian",
        );
        let expected = [2.0 * scale, gap * scale];
        crate::assert_close(
            tape.gradient([1.0, 2.0]).as_slice(),
            &expected,
            1e-8,
            "slope",
        );
    }
}

#[objective]
fn definite(x: &[f64]) -> Option<f64> {
    Some(regular(x).cholesky()?.ln_determinant())
}

#[test]
fn a_matrix_without_a_factor_has_none_on_the_tape() {
    let (x, mut gradient) = ([-2.0, 0.1, 0.2], [0.0; 3]);
    assert_eq!(definite(&x), None);
    let tape = definite.differentiation(optim::Differentiation::Reverse);
    assert!(!tape.gradient_into(&x, &mut gradient).is_finite());
}
