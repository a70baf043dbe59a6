//! Saddles, inflections, singular Hessians and minima that are not isolated.

use optim::ErrorKind;
use optim::prelude::*;

use crate::common::{RULES, assert_close, expect_error, methods};

#[objective]
fn saddle(x: f64, y: f64, #[data] unit: f64, offset: f64) -> f64 {
    offset + ((x / unit).powi(2) - 1.0).powi(2) + y * y
}

#[test]
fn a_saddle_is_left_in_any_units() {
    for method in methods() {
        for (unit, offset) in [
            (1.0, 0.0),
            (1e-11, 0.0),
            (1e9, 0.0),
            (1.0, 1e12),
            (1.0, -1.0),
        ] {
            for start in [[0.0, 0.0], [0.0, 1.0]] {
                let min = saddle
                    .with(unit, offset)
                    .using(method)
                    .minimize(start)
                    .unwrap();
                assert_close(
                    &[min.x[0].abs(), min.x[1], min.value],
                    &[unit, 0.0, offset],
                    1e-10,
                );
                assert!(min.isolated);
            }
        }
    }
}

#[test]
fn no_pairing_of_direction_and_rule_reports_a_saddle() {
    for rule in RULES {
        let methods: [Method; 5] = [
            Newton::default().line_search(rule).into(),
            Newton::unmodified().line_search(rule).into(),
            Newton::absolute_pivots(0.01).line_search(rule).into(),
            Bfgs::default().line_search(rule).into(),
            SteepestDescent::default().line_search(rule).into(),
        ];
        for method in methods {
            match saddle
                .with(1.0, 0.0)
                .using(method)
                .max_iterations(300)
                .minimize([0.0, 1.0])
            {
                Ok(min) => assert!(min.value < 1e-20, "{method:?}: {min}"),
                Err(error) => assert_eq!(rule, LineSearch::full_step(), "{method:?}: {error:?}"),
            }
        }
    }
}

#[test]
fn himmelblau_ends_at_a_zero_and_not_the_maximum() {
    #[objective]
    fn himmelblau(x: f64, y: f64) -> f64 {
        (x * x + y - 11.0).powi(2) + (x + y * y - 7.0).powi(2)
    }
    for method in methods() {
        for start in [[0.0, 0.0], [-0.270844590667, -0.923038556480]] {
            assert!(himmelblau.using(method).minimize(start).unwrap().value < 1e-25);
        }
    }
}

#[test]
fn a_singular_hessian_at_the_start_is_passed() {
    #[objective]
    fn quartic(x: f64, y: f64) -> f64 {
        x.powi(4) - 4.0 * x + y * y
    }
    for method in methods() {
        let min = quartic.using(method).minimize([0.0, 1.0]).unwrap();
        assert_close(&[min.x[0], min.x[1], min.value], &[1.0, 0.0, -3.0], 1e-12);
    }
}

#[objective]
fn power(x: f64, #[data] exponent: i32, centre: f64, offset: f64) -> f64 {
    offset + (x - centre).powi(exponent)
}

#[test]
fn even_powers_have_a_minimum_and_odd_ones_none() {
    for method in methods() {
        for (centre, offset) in [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (-3.0, 1e6)] {
            for start in [centre + 1.0, centre, centre + 40.0] {
                for exponent in 3..=8 {
                    println!("{offset} + (x - {centre})^{exponent} from {start}");
                    let result = power
                        .with(exponent, centre, offset)
                        .using(method)
                        .minimize(start);
                    if exponent % 2 == 0 {
                        let min = result.unwrap();
                        assert!((min.x - centre).abs() < 1e-6 && min.isolated, "{min}");
                    } else {
                        expect_error(result, ErrorKind::NoMinimum, "no minimum");
                    }
                }
            }
        }
    }
}

/// Each is stationary at the origin, with no negative curvature, and yet lower nearby.
#[objective]
fn false_floor(x: f64, y: f64, z: f64, #[data] which: usize) -> f64 {
    let (u, v) = (0.6 * x + 0.8 * y, 0.8 * x - 0.6 * y);
    let core = match which {
        0 => x.powi(3) + y * y + z * z,
        1 => u.powi(3) + v * v + z * z,
        2 => x.powi(3) - 3.0 * x * y * y + z * z,
        3 => x * y * z,
        4 => x.powi(4) + y.powi(4) - 3.0 * (x * y).powi(2) + z * z,
        5 => x.powi(4) + y.powi(5) + z.powi(4),
        6 => (y - x * x) * (y - 2.0 * x * x) + z * z,
        7 => x * x + y * y - z.powi(4),
        8 => x * x.abs() + y * y + z * z,
        _ => u * u - v.powi(4) + z.powi(4),
    };
    core + (x * x + y * y + z * z).powi(4)
}

#[test]
fn stationary_points_of_higher_order_are_left() {
    for method in methods() {
        for which in 0..10 {
            for start in [[0.0; 3], [0.3, 0.2, 0.1]] {
                let min = false_floor
                    .with(which)
                    .using(method)
                    .minimize(start)
                    .unwrap();
                assert!(min.value < -1e-5, "case {which} from {start:?}: {min}");
            }
        }
    }
}

#[test]
fn a_bilinear_saddle_is_left() {
    #[objective]
    fn product(a: f64, b: f64) -> f64 {
        (a * b - 2.0).powi(2)
    }
    for method in methods() {
        for start in [[0.0, 0.0], [1.0, -1.0]] {
            let min = product.using(method).minimize(start).unwrap();
            assert!(min.value < 1e-24 && !min.isolated, "{min}");
        }
    }
}

/// Each has a least value of zero, on more than one point.
#[objective]
fn valley(x: f64, y: f64, z: f64, #[data] which: usize, offset: f64) -> f64 {
    offset
        + match which {
            0 => (x - 1.0).powi(2) + (y - 2.0).powi(2),
            1 => (x + 2.0 * y - 1.0).powi(2) + z * z,
            2 => (x * x + y * y - 1.0).powi(2) + (z - 1.0).powi(2),
            3 => (x * x + y * y + z * z - 4.0).powi(2),
            4 => (x * y * z - 5.0).powi(2),
            5 => (y - x.sin()).powi(2) + (z - x * x).powi(2),
            6 => (1.0 - x).max(0.0).powi(2) + y * y + z * z,
            7 => (x.abs() - 0.1).max(0.0).powi(3) + y * y + z * z,
            8 => (x - y).powi(4) + z * z,
            9 => x.powi(4) + y * y,
            10 => (x * y).powi(2) + z * z,
            11 => (1.0 - x - y).max(0.0).powi(2) + (x - y).powi(2) + z * z,
            _ => 0.0,
        }
}

#[test]
fn a_minimum_that_is_not_isolated_says_so() {
    for method in methods() {
        for which in 0..13 {
            for offset in [0.0, 7.0] {
                for start in [[0.5, 0.25, 2.0], [-30.0, 20.0, 10.0], [0.0; 3]] {
                    println!("case {which} plus {offset} from {start:?}");
                    let min = valley
                        .with(which, offset)
                        .using(method)
                        .minimize(start)
                        .unwrap();
                    assert!(min.value - offset < 1e-14 && !min.isolated, "{min}");
                    assert!(min.to_string().contains("not isolated"));
                    assert!(min.x.iter().all(|x| x.abs() < 1e4), "{min}");
                }
            }
        }
    }
}

#[test]
fn a_singular_minimum_can_still_be_isolated() {
    #[objective]
    fn singular(x: f64, y: f64, #[data] which: usize) -> f64 {
        match which {
            0 => (x + y).powi(4) + (x - y).powi(2),
            1 => (x * x + y * y).powi(2),
            2 => (y - x * x).powi(2) + x.powi(4),
            3 => x.powi(6) + y.powi(4),
            _ => x.abs().powf(1.5) + y.abs().powf(2.5),
        }
    }
    for method in methods() {
        for which in 0..5 {
            for start in [[1.0, 2.0], [0.0, 0.0]] {
                println!("case {which} from {start:?}");
                let min = singular.with(which).using(method).minimize(start).unwrap();
                assert_close(&min.x, &[0.0, 0.0], 1e-5);
                assert!(min.isolated);
            }
        }
    }
}
