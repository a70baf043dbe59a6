use optim::nalgebra::{DMatrix, DVector, Vector3};
use optim::prelude::*;

use crate::{SIZE, check, data, point, score, varying};

#[derive(Clone, Copy, Debug)]
enum Kind {
    DataOnTheLeft,
    DataOnTheRight,
    Both,
    Square,
    Chained,
    Repeated,
    Views,
    Transposed,
    BothTransposed,
    IntoBuffer,
    Misfit,
}

/// The rows, the depth and the columns of a product.
type Sizes = [usize; 3];

#[objective]
fn multiplied(x: &[f64], case: (Kind, Sizes)) -> f64 {
    let (kind, [m, k, n]) = case;
    let (a, b) = (varying(x, m, k), varying(x, k, n));
    let product = match kind {
        Kind::DataOnTheLeft => data(m, k) * &b,
        Kind::DataOnTheRight => &a * data(k, n),
        Kind::Both => &a * &b,
        Kind::Square => {
            let c = varying(x, k, k) * data(k, k) * 0.2;
            &c * &c
        }
        Kind::Chained => (data(m, m) * (&a * &b)) * data(n, 2),
        Kind::Repeated => {
            let (step, other) = (data(k, k) * 0.3, data(k, k).transpose() * 0.3);
            &step * (&other * (&step * &b))
        }
        Kind::Views => varying(x, m + 2, k + 1).view((1, 1), (m, k)) * data(k + 1, n).rows(1, k),
        Kind::Transposed => data(k, m).tr_mul(&b),
        Kind::BothTransposed => varying(x, k, m).tr_mul(&b),
        Kind::IntoBuffer => {
            let mut buffer = DMatrix::zeros(m, n);
            data(m, k).mul_to(&b, &mut buffer);
            buffer
        }
        Kind::Misfit => {
            let misfit = data(m, n) + (&a * &b - data(m, n) * 3.0);
            let shares = misfit.dot(&data(m, n)) + data(m, n).dot(&misfit) * misfit.dot(&misfit);
            let corner = Vector3::new(misfit[0], x[0], 2.0).norm();
            return corner + 1e-3 * (misfit.norm_squared() + misfit.norm() + shares);
        }
    };
    score(product.as_slice())
}

#[test]
fn products_of_every_shape_have_their_derivatives() {
    use Kind::*;
    let shapes = [
        [7, 6, 8],
        [SIZE, 9, 1],
        [1, 9, SIZE],
        [12, 1, 11],
        [3, SIZE, 3],
        [2, 3, 2],
    ];
    let kinds = [
        DataOnTheLeft,
        DataOnTheRight,
        Both,
        Square,
        Chained,
        Repeated,
    ];
    let others = [Views, Transposed, BothTransposed, IntoBuffer, Misfit];
    for kind in kinds.into_iter().chain(others) {
        for sizes in shapes {
            check!(multiplied, (kind, sizes), point());
        }
    }
}

#[objective]
fn factorised(x: &[f64], rank: usize) -> f64 {
    let (left, right) = x.split_at(x.len() / 2);
    let left = DMatrix::from_column_slice(left.len() / rank, rank, left);
    let right = DMatrix::from_column_slice(rank, right.len() / rank, right);
    (&left * &right - data(left.nrows(), right.ncols())).norm_squared()
}

#[test]
fn the_variables_themselves_may_be_the_factors() {
    let x = data(32, 1);
    check!(factorised, 2, x.as_slice());
}

#[objective]
fn roots(beta: &DVector<f64>, design: &DMatrix<f64>) -> f64 {
    (design * beta).map(|eta| eta * eta.sqrt()).sum()
}

#[test]
fn an_edge_behind_a_product_is_resolved() {
    let mut design = data(12, 24).abs();
    design.row_mut(3).fill(0.0);
    let beta = DVector::from_element(24, 0.5);
    let expected = design.tr_mul(&(&design * &beta).map(|eta| 1.5 * eta.sqrt()));
    let found = roots.with(&design).gradient(&beta);
    crate::assert_close(found.as_slice(), expected.as_slice(), 1e-14, "a zero row");
}

/// The scalar of each vector is known only from the `dot` that takes it.
#[objective]
fn inferred(x: &[f64], n: usize) -> f64 {
    let v = DVector::from_fn(n, |i, _| x[i % x.len()].sin());
    let counts = DVector::from_fn(n, |i, _| i as i32);
    let of_data = DVector::from_fn(n, |i, _| (0..i).map(|j| j as f64).sum());
    let of_variables = DVector::from_fn(n, |i, _| x.iter().map(|x| x * i as f64).sum());
    let first = v.dot(&of_data) + v.dot(&of_variables) + v.dot(&DVector::zeros(n));
    first + v.dot(&counts.map(|count| count.into()))
}

#[test]
fn dot_leaves_inference_as_it_was() {
    check!(inferred, 6, point());
}
