//! Compiles a case twice and holds the annotated copy to the plain one.

use optim::Differentiation;

/// One test from items that define an objective named `cost`.
///
/// `at` is the point, flattened. `as` builds the variable arguments from that slice, unless they
/// are the slice itself. `data` gives the remaining arguments.
macro_rules! case {
    ($name:ident, at $point:expr $(, data ($($data:expr),+))?; $($items:tt)*) => {
        case! { $name, at $point, as |x| (x) $(, data ($($data),+))?; $($items)* }
    };
    (
        $name:ident, at $point:expr, as |$x:ident| ($($variable:expr),+)
        $(, data ($($data:expr),+))?; $($items:tt)*
    ) => {
        mod $name {
            mod plain {
                #[allow(unused_imports, reason = "each case needs only some")]
                use {crate::data::*, optim_inert::*};

                $($items)*

                pub fn called_plainly($x: &[f64]) -> f64 {
                    cost($($variable),+ $($(, $data)+)?)
                }
            }

            mod annotated {
                #[allow(unused_imports, reason = "each case needs only some")]
                use crate::data::*;
                use optim::prelude::*;

                $($items)*

                pub fn called_plainly($x: &[f64]) -> f64 {
                    cost($($variable),+ $($(, $data)+)?)
                }

                pub fn evaluated(
                    mode: optim::Differentiation,
                    x: &[f64],
                    gradient: &mut [f64],
                    hessian: Option<&mut [f64]>,
                ) -> f64 {
                    match (cost$(.with($($data),+))?.differentiation(mode), hessian) {
                        (problem, None) => problem.gradient_into(x, gradient),
                        (problem, Some(hessian)) => problem.hessian_into(x, gradient, hessian),
                    }
                }
            }

            #[test]
            fn matches_the_plain_function() {
                let reference = crate::harness::Reference::new(plain::called_plainly, &$point);
                reference.check(annotated::called_plainly, annotated::evaluated);
            }
        }
    };
}

/// Of the largest entry: what extrapolated first differences can vouch for.
const GRADIENT_TOLERANCE: f64 = 1e-8;
/// Of the largest entry: second differences lose more to rounding.
const HESSIAN_TOLERANCE: f64 = 1e-6;
/// The widest step, relative to the variable. A case keeps its kinks further off than this.
const STEP: f64 = 4e-3;
/// Smaller variables step as if they had this size, or rounding would swamp the differences.
const SMALLEST_SCALE: f64 = 0.25;
/// References from two step sizes must agree this many times better than the tolerance.
const MARGIN: f64 = 4.0;

type Function = fn(&[f64]) -> f64;
type Evaluator = fn(Differentiation, &[f64], &mut [f64], Option<&mut [f64]>) -> f64;

/// The value and derivatives of an unannotated function, from its values alone.
pub struct Reference {
    point: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    hessian: Vec<f64>,
}

impl Reference {
    /// Panics if the differences have not converged, which is a fault of the case.
    pub fn new(f: Function, point: &[f64]) -> Self {
        let wide = Self::with_step(f, point, STEP);
        let narrow = Self::with_step(f, point, 0.7 * STEP);
        let tolerance = GRADIENT_TOLERANCE / MARGIN;
        assert_close(
            "reference gradient",
            &narrow.gradient,
            &wide.gradient,
            tolerance,
        );
        let tolerance = HESSIAN_TOLERANCE / MARGIN;
        assert_close(
            "reference Hessian",
            &narrow.hessian,
            &wide.hessian,
            tolerance,
        );
        wide
    }

    fn with_step(f: Function, point: &[f64], relative_step: f64) -> Self {
        let n = point.len();
        let step = |i: usize| relative_step * point[i].abs().max(SMALLEST_SCALE);
        let moved = |moves: &[(usize, f64)]| {
            let mut x = point.to_vec();
            for &(i, steps) in moves {
                x[i] += steps * step(i);
            }
            f(&x)
        };
        let first =
            |i| extrapolate(|t| (moved(&[(i, t)]) - moved(&[(i, -t)])) / (2.0 * t * step(i)));
        let second = |i, j| {
            extrapolate(|t| {
                let across = |s| moved(&[(i, s), (j, t)]) - moved(&[(i, s), (j, -t)]);
                (across(t) - across(-t)) / (4.0 * t * t * step(i) * step(j))
            })
        };
        Self {
            point: point.to_vec(),
            value: f(point),
            gradient: (0..n).map(first).collect(),
            hessian: (0..n * n).map(|k| second(k / n, k % n)).collect(),
        }
    }

    /// Holds the annotated function, called plainly and in each mode, to this reference.
    pub fn check(&self, called_plainly: Function, evaluated: Evaluator) {
        let n = self.point.len();
        self.assert_value("plain call", called_plainly(&self.point));
        for mode in [Differentiation::Forward, Differentiation::Reverse] {
            let what = format!("{mode:?} gradient_into");
            let mut gradient = vec![f64::NAN; n];
            self.assert_value(&what, evaluated(mode, &self.point, &mut gradient, None));
            assert_close(&what, &gradient, &self.gradient, GRADIENT_TOLERANCE);

            let what = format!("{mode:?} hessian_into");
            let (mut gradient, mut hessian) = (vec![f64::NAN; n], vec![f64::NAN; n * n]);
            let value = evaluated(mode, &self.point, &mut gradient, Some(&mut hessian));
            self.assert_value(&what, value);
            assert_close(&what, &gradient, &self.gradient, GRADIENT_TOLERANCE);
            assert_close(&what, &hessian, &self.hessian, HESSIAN_TOLERANCE);
        }
    }

    fn assert_value(&self, what: &str, found: f64) {
        let expected = self.value;
        assert!(
            found.to_bits() == expected.to_bits(),
            "{what}: the value is {found:e}, but {expected:e} without the attributes"
        );
    }
}

/// Richardson's limit at 0 of a difference quotient that is even in its step: sixth order.
fn extrapolate(quotient: impl Fn(f64) -> f64) -> f64 {
    (quotient(1.0) - 20.0 * quotient(0.5) + 64.0 * quotient(0.25)) / 45.0
}

fn assert_close(what: &str, found: &[f64], expected: &[f64], tolerance: f64) {
    let largest = expected.iter().fold(0.0, |most, e| e.abs().max(most));
    assert!(largest > 0.0, "{what}: a reference of zeros tests nothing");
    for (index, (f, e)) in found.iter().zip(expected).enumerate() {
        assert!(
            (f - e).abs() <= tolerance * largest,
            "{what}: entry {index} is {f:e}, not {e:e}\n   found {found:?}\nexpected {expected:?}"
        );
    }
}
