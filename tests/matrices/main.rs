//! Matrix operations and sums that the tapes take whole, held to differences of the plain function.

mod accessors;
#[cfg(feature = "ndarray")]
mod arrays;
mod crossover;
mod factorisations;
mod products;
mod sums;

use optim::nalgebra::{DMatrix, DVector};
use optim::prelude::*;

/// Large enough that every operation is worth a kernel, and with a remainder in each.
const SIZE: usize = 17;
const VARIABLES: usize = 5;

fn point() -> Vec<f64> {
    (0..VARIABLES).map(|k| 0.3 + 0.17 * k as f64).collect()
}

fn datum(i: usize, j: usize) -> f64 {
    ((1 + 3 * i + 7 * j * j + i * j) as f64).sin()
}

fn data(rows: usize, columns: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, datum)
}

/// Some entries are variables, some curved functions of one or two, and some constants.
#[differentiable]
fn entry(x: &[f64], i: usize, j: usize) -> f64 {
    let (a, b) = (x[(i + 2 * j) % x.len()], x[(3 * i + j + 1) % x.len()]);
    match (i + 3 * j) % 4 {
        0 => a,
        1 => (a * datum(i, j)).sin(),
        2 => a * b - datum(j, i),
        _ => datum(i, j),
    }
}

#[differentiable]
fn varying(x: &[f64], rows: usize, columns: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |i, j| entry(x, i, j))
}

/// Weighs every entry differently, and not linearly.
#[differentiable]
fn score(entries: &[f64]) -> f64 {
    let terms = entries.iter().enumerate();
    terms.map(|(k, &e)| (0.1 * e + datum(k, 1)).sin()).sum()
}

fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    let (found, expected) = (
        DVector::from_column_slice(found),
        DVector::from_column_slice(expected),
    );
    assert!(
        (&found - &expected).norm() <= tolerance * expected.norm(),
        "{what}: {found:?} is not {expected:?}"
    );
}

/// The gradient and the Hessian by central differences, extrapolated once.
fn differences(plain: impl Fn(&[f64]) -> f64, x: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let at = |steps: [(usize, f64); 2]| {
        let mut y = x.to_vec();
        steps.into_iter().for_each(|(k, step)| y[k] += step);
        plain(&y)
    };
    let extrapolated = |rule: &dyn Fn(f64) -> f64| (4.0 * rule(5e-4) - rule(1e-3)) / 3.0;
    let slope =
        |i, (j, shift), h: f64| (at([(i, h), (j, shift)]) - at([(i, -h), (j, shift)])) / (2.0 * h);
    let n = x.len();
    let gradient = (0..n).map(|i| extrapolated(&|h| slope(i, (i, 0.0), h)));
    let hessian = (0..n * n).map(|k| {
        extrapolated(&|h| (slope(k / n, (k % n, h), h) - slope(k / n, (k % n, -h), h)) / (2.0 * h))
    });
    (gradient.collect(), hessian.collect())
}

/// Holds the tapes to differences, and more closely to forward mode, which works entry by entry.
macro_rules! check {
    ($function:ident, $kind:expr, $x:expr) => {{
        use optim::Differentiation::{Forward, Reverse};
        let (kind, x) = ($kind, &$x[..]);
        let (what, n) = (format!("{kind:?}"), x.len());
        let (slopes, curvatures) = crate::differences(|x| $function(x, kind), x);
        let forward = $function.with(kind).differentiation(Forward).hessian(x);
        let tape = $function.with(kind).differentiation(Reverse);

        let mut gradient = vec![0.0; n];
        let value = tape.gradient_into(x, &mut gradient);
        assert_eq!(value, $function(x, kind), "{what}");
        crate::assert_close(&gradient, &slopes, 1e-8, &what);

        let mut hessian = vec![0.0; n * n];
        assert_eq!(tape.hessian_into(x, &mut gradient, &mut hessian), value);
        crate::assert_close(&gradient, &slopes, 1e-8, &what);
        crate::assert_close(&hessian, &curvatures, 1e-6, &what);
        crate::assert_close(&hessian, forward.as_slice(), 1e-10, &what);

        let direction = optim::nalgebra::DVector::from_fn(n, |k, _| crate::datum(k, 2));
        let product = tape.hessian_product(x, direction.as_slice());
        let expected = &forward * direction;
        crate::assert_close(product.as_slice(), expected.as_slice(), 1e-10, &what);

        #[cfg(feature = "sparse")]
        {
            let sparse = optim::nalgebra::DMatrix::from(&tape.sparse_hessian(x));
            crate::assert_close(sparse.as_slice(), forward.as_slice(), 1e-10, &what);
        }
    }};
}
use check;
