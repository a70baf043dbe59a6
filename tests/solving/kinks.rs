//! Points with no derivative: at the start, on the way, and at the end.

use optim::ErrorKind;
use optim::prelude::*;

use crate::common::{assert_close, expect_error, methods};

#[test]
fn a_hessian_that_does_not_exist_at_the_start_is_passed() {
    #[objective]
    fn squared_norm(x: f64, y: f64) -> f64 {
        (x * x + y * y).sqrt().powi(2) - 2.0 * x
    }
    for method in methods() {
        let min = squared_norm.using(method).minimize([0.0, 0.0]).unwrap();
        assert_close(&[min.x[0], min.x[1], min.value], &[1.0, 0.0, -1.0], 1e-12);
    }
}

#[test]
fn a_start_on_a_kink_is_left() {
    #[objective]
    fn distances(x: f64, y: f64, #[data] by_hypot: bool) -> f64 {
        let mut total = 0.0;
        for (a, b) in [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)] {
            let (dx, dy) = (x - a, y - b);
            total += if by_hypot {
                dx.hypot(dy)
            } else {
                (dx * dx + dy * dy).sqrt()
            };
        }
        total
    }
    for method in methods() {
        for by_hypot in [true, false] {
            for start in [
                [0.0, 0.0],
                [1.0, 0.0],
                [0.0, 1.0],
                [-5.0, -5.0],
                [40.0, 0.0],
            ] {
                let min = distances
                    .with(by_hypot)
                    .using(method)
                    .minimize(start)
                    .unwrap();
                assert_close(&min.x, &[0.2113248654052; 2], 1e-11);
            }
        }
    }
}

#[test]
fn a_minimum_on_a_kink_is_reached_and_named() {
    /// Each is least at (1/3, 2).
    #[objective]
    fn kinked(x: f64, y: f64, #[data] which: usize) -> f64 {
        let (u, v) = (x - 1.0 / 3.0, y - 2.0);
        match which {
            0 => u.abs() + v * v,
            1 => u.abs() + 3.0 * v.abs() + 10.0,
            2 => (u - v).abs() + (u + v).powi(2),
            3 => u.hypot(v),
            4 => (2.0 * u).max(-0.01 * u) + u * u + v * v,
            5 => u.abs().max(v.abs()),
            6 => u.abs() + 100.0 * (v - u * u).abs(),
            _ => u.abs().sqrt() + v * v,
        }
    }
    for method in methods() {
        for which in 0..8 {
            for start in [[2.0, 2.0], [-4.0, 7.0], [0.0, 0.0]] {
                println!("case {which} from {start:?}");
                let end = match kinked.with(which).using(method).minimize(start) {
                    Ok(min) => min.x.to_vec(),
                    result => {
                        let error = expect_error(result, ErrorKind::NotSmooth, "not smooth");
                        assert!(error.best().unwrap().evaluations < 20_000, "{error:?}");
                        error.best().unwrap().x.clone()
                    }
                };
                assert_close(&end, &[1.0 / 3.0, 2.0], 1e-4);
            }
        }
    }
}

#[test]
fn an_absolute_value_ends_at_its_corner() {
    #[objective]
    fn corner(x: f64) -> f64 {
        (x - 1.0 / 3.0).abs()
    }
    for method in methods() {
        let error = expect_error(
            corner.using(method).minimize(2.0),
            ErrorKind::NotSmooth,
            "not smooth",
        );
        let best = error.best().unwrap();
        assert_close(&best.x, &[1.0 / 3.0], 1e-10);
        assert!(best.evaluations < 1000, "{best}");
    }
}

#[test]
fn a_jump_is_not_a_minimum() {
    #[objective]
    fn cliff(x: f64, y: f64) -> f64 {
        x * x + y * y + if x + y < 1.0 { 10.0 } else { 0.0 }
    }
    for method in methods() {
        expect_error(
            cliff.using(method).minimize([2.0, 1.0]),
            ErrorKind::NotSmooth,
            "jump",
        );
    }
}

#[test]
fn the_edge_of_the_domain_asks_for_bounds() {
    #[objective]
    fn edge(x: f64) -> f64 {
        x + (x - 1.0).powf(2.5)
    }
    for method in methods() {
        let error = expect_error(
            edge.using(method).minimize(3.0),
            ErrorKind::Stalled,
            ".bounds(",
        );
        assert_close(&error.best().unwrap().x, &[1.0], 1e-9);
    }
}
