//! Holds each row of a table to extrapolated differences of the plain function.

use optim::Differentiation;
use optim::nalgebra::{Matrix3, Vector3};

pub type Point = [f64; 3];

pub const ZERO: Point = [0.0; 3];
/// Where a formula that divides by the distance from zero has lost its digits.
pub const TINY: Point = [2e-9, -1e-9, 3e-9];
/// As close as a routine that takes an arc cosine keeps enough digits in its own value.
pub const CLOSE: Point = [2e-5, -1e-5, 3e-5];
pub const SMALL: Point = [2e-3, -1e-3, 3e-3];
pub const ORDINARY: Point = [0.31, -0.23, 0.17];

/// What may be NaN. Whatever is not must be right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expect {
    Exact,
    ExactGradient,
    ExactOrNan,
    /// There is no derivative to be right about.
    Nan,
}

/// One objective for all the rows, which keeps the build short, and one test for each.
macro_rules! table {
    (|$x:ident| $($name:ident: $($expect:ident at [$($point:expr),+]),+ => $body:expr;)*) => {
        #[derive(Clone, Copy)]
        #[allow(non_camel_case_types)]
        enum Row {
            $($name),*
        }

        #[optim::objective]
        fn cost($x: [f64; 3], row: Row) -> f64 {
            match row {
                $(Row::$name => $body),*
            }
        }

        fn evaluate(row: Row, mode: optim::Differentiation, x: Point) -> Found {
            use optim::prelude::*;
            let problem = cost.with(row).differentiation(mode);
            let mut gradient = [0.0; 3];
            let value = problem.gradient_into(&x, &mut gradient);
            Found { value, gradient: gradient.into(), hessian: problem.hessian(x) }
        }

        $(#[test]
        fn $name() {
            $($(check(&|x| cost(x, Row::$name), &|mode, x| evaluate(Row::$name, mode, x), $point, Expect::$expect);)+)+
        })*
    };
}

pub struct Found {
    pub value: f64,
    pub gradient: Vector3<f64>,
    pub hessian: Matrix3<f64>,
}

/// What the differences can vouch for, relative to the largest entry or to 1.
const GRADIENT_TOLERANCE: f64 = 1e-9;
const HESSIAN_TOLERANCE: f64 = 1e-7;
const STEP: f64 = 0.04;

/// The limit at 0 of a quotient that is even in its step, by Neville's scheme: eighth order.
fn extrapolate(quotient: impl Fn(f64) -> f64) -> f64 {
    let steps = [1.0, 0.8, 0.6, 0.4].map(|share| share * STEP);
    let mut values = steps.map(quotient);
    for width in 1..steps.len() {
        for i in 0..steps.len() - width {
            let ratio = (steps[i] / steps[i + width]).powi(2);
            values[i] = (ratio * values[i + 1] - values[i]) / (ratio - 1.0);
        }
    }
    values[0]
}

/// Along skew directions that never come back to the point, since the plain function may have a
/// short cut on an axis, or noise at the point itself.
fn differences(f: &dyn Fn(Point) -> f64, x: Point) -> (Vector3<f64>, Matrix3<f64>) {
    let basis = Matrix3::new(1.0, 0.13, -0.21, 0.17, 1.0, 0.11, -0.07, 0.19, 1.0);
    let at = |step: Vector3<f64>| f((Vector3::from(x) + step).into());
    let slope =
        |i, _| extrapolate(|h| (at(basis.column(i) * h) - at(basis.column(i) * -h)) / (2.0 * h));
    let curvature = |i, j| {
        extrapolate(|h| {
            let (a, b) = (basis.column(i) * h, basis.column(j) * (0.5 * h));
            (at(a + b) - at(a - b) - at(b - a) + at(-a - b)) / (2.0 * h * h)
        })
    };
    let inverse = basis.try_inverse().unwrap();
    (
        inverse.transpose() * Vector3::from_fn(slope),
        inverse.transpose() * Matrix3::from_fn(curvature) * inverse,
    )
}

fn agrees(found: &[f64], expected: &[f64], tolerance: f64, may_be_nan: bool) -> bool {
    let scale = expected
        .iter()
        .fold(1.0, |most, entry| entry.abs().max(most));
    (found.iter().zip(expected))
        .all(|(f, e)| (f - e).abs() <= tolerance * scale || may_be_nan && !f.is_finite())
}

pub fn check(
    plain: &dyn Fn(Point) -> f64,
    evaluate: &dyn Fn(Differentiation, Point) -> Found,
    x: Point,
    expect: Expect,
) {
    for mode in [Differentiation::Forward, Differentiation::Reverse] {
        let (found, place) = (evaluate(mode, x), format!("{mode:?} at {x:?}"));
        assert!(plain(x).is_finite(), "{place}");
        assert_eq!(found.value, plain(x), "{place}");
        if expect == Expect::Nan {
            let is_refused = found.gradient.iter().any(|slope| !slope.is_finite());
            assert!(is_refused, "{place}: {:?}", found.gradient);
            continue;
        }
        let (gradient, hessian) = differences(plain, x);
        let (f, e) = (found.gradient.as_slice(), gradient.as_slice());
        assert!(
            agrees(f, e, GRADIENT_TOLERANCE, expect == Expect::ExactOrNan),
            "{place}: gradient\n   found {f:?}\nexpected {e:?}"
        );
        let (f, e) = (found.hessian.as_slice(), hessian.as_slice());
        assert!(
            agrees(f, e, HESSIAN_TOLERANCE, expect != Expect::Exact),
            "{place}: Hessian\n   found {f:?}\nexpected {e:?}"
        );
    }
}
