//! Every way to ask for the derivatives of a function of a slice.

/// A gradient and a Hessian, and how they were found.
pub struct Found {
    pub route: String,
    pub gradient: Vec<f64>,
    pub hessian: Vec<f64>,
}

/// The derivatives of `$problem` at `$x` by each route. Every value must have the bits of `$value`.
macro_rules! routes {
    ($problem:expr, $x:expr, $value:expr) => {{
        let (x, value): (&[f64], f64) = (&$x, $value);
        let (n, mut routes) = (x.len(), Vec::new());
        let mut add = |route: String, gradient: &[f64], hessian: &[f64]| {
            let (gradient, hessian) = (gradient.to_vec(), hessian.to_vec());
            routes.push($crate::routes::Found {
                route,
                gradient,
                hessian,
            });
        };
        for mode in $crate::MODES {
            let problem = $problem.differentiation(mode);
            let (mut alone, mut gradient, mut hessian) =
                (vec![0.0; n], vec![0.0; n], vec![0.0; n * n]);
            let values = [
                problem.gradient_into(x, &mut alone),
                problem.hessian_into(x, &mut gradient, &mut hessian),
            ];
            assert_eq!(values.map(f64::to_bits), [value.to_bits(); 2], "{mode:?}");
            add(format!("{mode:?}"), &alone, &hessian);
            add(format!("{mode:?}, with the Hessian"), &gradient, &hessian);
        }
        let (mut slopes, mut hessian) = (Vec::new(), Vec::new());
        for axis in 0..n {
            let unit: Vec<f64> = (0..n).map(|k| f64::from(k == axis)).collect();
            let along = $problem.directional(x, &unit);
            hessian.extend($problem.hessian_product(x, &unit).iter());
            slopes.push(along.slope);
            $crate::assert_close(
                &[along.curvature, 1.0],
                &[hessian[axis * n + axis], 1.0],
                1e-12,
            );
        }
        add("along the axes".into(), &slopes, &hessian);
        routes
    }};
}

/// Rounding over a few dozen operations on numbers near one.
const TOLERANCE: f64 = 1e-11;

impl Found {
    /// A NaN is expected exactly where one is given.
    #[track_caller]
    pub fn assert(&self, gradient: &[f64], hessian: &[f64]) {
        let close = |(f, e): (&f64, &f64)| {
            f == e || (f.is_nan() && e.is_nan()) || (f - e).abs() <= TOLERANCE * e.abs().max(1.0)
        };
        for (found, expected) in [(&self.gradient, gradient), (&self.hessian, hessian)] {
            assert!(
                found.len() == expected.len() && found.iter().zip(expected).all(close),
                "{}\n   found {found:?}\nexpected {expected:?}",
                self.route
            );
        }
    }
}

/// A test of `|variables| body` at a point, by every route.
macro_rules! by_every_route {
    ($name:ident: |$($x:ident),+| $body:expr, at $point:expr => $gradient:expr, $hessian:expr) => {
        #[test]
        fn $name() {
            #[objective]
            fn cost(x: &[f64]) -> f64 {
                let mut entries = x.iter();
                $(let $x = *entries.next().unwrap();)+
                $body
            }
            for found in routes!(cost, $point, cost(&$point)) {
                found.assert(&$gradient, &$hessian);
            }
        }
    };
}
