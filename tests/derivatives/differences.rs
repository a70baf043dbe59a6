//! Checks every route against central differences of the plain function.

use crate::assert_close;
use crate::routes::Found;

/// Balances truncation against rounding in a second difference.
const STEP: f64 = 1e-4;
/// What that leaves, with a margin for large third and fourth derivatives.
const TOLERANCE: f64 = 1e-5;

macro_rules! assert_differences {
    ($function:ident, $x:expr $(, $data:expr)*) => {{
        let (x, plain): (&[f64], _) = (&$x, |x: &[f64]| $function(x $(, $data)*));
        let routes = routes!($function$(.with($data))*, x, plain(x));
        $crate::differences::compare(&routes, x, &plain);
    }};
}

#[track_caller]
pub fn compare(routes: &[Found], x: &[f64], plain: &dyn Fn(&[f64]) -> f64) {
    let difference = |f: &dyn Fn(&[f64]) -> f64, x: &[f64], axis: usize| {
        let moved = |step: f64| {
            let mut x = x.to_vec();
            x[axis] += step;
            f(&x)
        };
        (moved(STEP) - moved(-STEP)) / (2.0 * STEP)
    };
    let n = x.len();
    let gradient: Vec<_> = (0..n).map(|i| difference(plain, x, i)).collect();
    let hessian: Vec<_> = (0..n * n)
        .map(|k| difference(&|x| difference(plain, x, k / n), x, k % n))
        .collect();
    for found in routes {
        println!("{}", found.route);
        assert_close(&found.gradient, &gradient, TOLERANCE);
        assert_close(&found.hessian, &hessian, TOLERANCE);
    }
}
