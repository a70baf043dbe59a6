//! Overshoots, overflows, offsets and wild scales.

use optim::ErrorKind;
use optim::prelude::*;

use crate::common::{assert_close, expect_error, methods, rosenbrock};

#[test]
fn a_step_out_of_the_domain_is_shortened() {
    #[objective]
    fn barrier(x: f64, #[data] weight: f64) -> f64 {
        x - weight * x.ln()
    }
    for method in methods() {
        for (weight, start) in [
            (1.0, 10.0),
            (1.0, 1e9),
            (1.0, 1e-30),
            (1e-11, 1.0),
            (1e12, 1.0),
        ] {
            let min = barrier.with(weight).using(method).minimize(start).unwrap();
            assert_close(&[min.x], &[weight], 1e-12);
        }
    }
}

#[test]
fn a_step_that_overflows_is_shortened() {
    #[objective]
    fn steep(x: f64) -> f64 {
        x.exp() - 1000.0 * x
    }
    for method in methods() {
        for start in [0.0, -50.0, -800.0, 600.0] {
            let min = steep.using(method).minimize(start).unwrap();
            assert_close(&[min.x], &[1000_f64.ln()], 1e-12);
        }
    }
}

#[test]
fn a_concave_start_does_not_spoil_the_update() {
    #[objective]
    fn double_well(x: f64) -> f64 {
        x.powi(4) / 4.0 - x * x / 2.0
    }
    let armijo = Bfgs::default().line_search(LineSearch::geometric());
    for method in methods().chain([armijo.into()]) {
        for start in [0.1, 1e-9, -1e-200] {
            let min = double_well.using(method).minimize(start).unwrap();
            assert_close(&[min.x.abs(), min.value], &[1.0, -0.25], 1e-12);
        }
    }
}

#[test]
fn a_bad_start_is_named_after_one_evaluation_at_most() {
    #[objective]
    fn counted(x: f64, #[data] shift: f64, calls: &std::cell::Cell<u32>) -> f64 {
        calls.set(calls.get() + 1);
        x - x.ln() + shift
    }
    for method in methods() {
        for (start, shift, kind, words, most) in [
            (
                -1.0,
                0.0,
                ErrorKind::NonFiniteValue,
                "NaN at the starting point [-1.0]",
                1,
            ),
            (1.0, f64::INFINITY, ErrorKind::NonFiniteValue, "infinite", 1),
            (f64::NAN, 0.0, ErrorKind::InvalidStart, "`x` is NaN", 0),
            (f64::INFINITY, 0.0, ErrorKind::InvalidStart, "`x` is inf", 0),
        ] {
            let calls = std::cell::Cell::new(0);
            let result = counted.with(shift, &calls).using(method).minimize(start);
            assert!(expect_error(result, kind, words).best().is_none());
            assert_eq!(calls.get(), most);
        }
    }
}

#[objective]
fn parabola(x: f64, #[data] centre: f64, floor: f64) -> f64 {
    (x - centre).powi(2) + floor
}

#[test]
fn a_start_at_the_minimum_takes_no_iterations() {
    for method in methods() {
        for centre in [2.0, 0.0] {
            let min = parabola
                .with(centre, 0.0)
                .using(method)
                .minimize(centre)
                .unwrap();
            assert_eq!((min.x, min.iterations, min.isolated), (centre, 0, true));
            assert_eq!(min.stopped_by, optim::Stop::ZeroGradient);
        }
    }
}

#[test]
fn a_value_of_zero_is_not_convergence() {
    for method in methods() {
        let min = parabola
            .with(3.0, -4.0)
            .using(method)
            .minimize(1.0)
            .unwrap();
        assert_close(&[min.x, min.value], &[3.0, -4.0], 1e-14);
    }
}

#[test]
fn slopes_finish_the_job_under_an_offset_or_a_factor() {
    #[objective]
    fn disguised(x: &[f64], offset: f64, factor: f64, removed: f64) -> f64 {
        offset + factor * rosenbrock(x) - removed
    }
    for method in methods() {
        for (offset, factor, removed) in [
            (1e9, 1.0, 0.0),
            (1e12, 1.0, 0.0),
            (-1e15, 1.0, 0.0),
            (1e20, 1.0, 0.0),
            (0.0, 1e-16, 0.0),
            (1.0, 1e-16, 0.0),
            (0.0, 1e-200, 0.0),
            (0.0, 1e200, 0.0),
            (1e9, 1.0, 1e9),
        ] {
            println!("{offset:e} + {factor:e} R - {removed:e}");
            let problem = disguised.with(offset, factor, removed).using(method);
            let min = problem.minimize([-1.2, 1.0]).unwrap();
            assert_close(&min.x, &[1.0, 1.0], 1e-10);
            assert!(min.isolated);
        }
    }
}

#[test]
fn a_likelihood_with_huge_counts_converges() {
    #[objective]
    fn binomial(a: f64, b: f64) -> f64 {
        let p = |z: f64| (1.0 + z.exp()).ln();
        6e8 * p(a) - 9e6 * a + 4e8 * p(a + b) - 1e8 * (a + b)
    }
    for method in methods() {
        for start in [[0.0, 0.0], [20.0, 20.0], [-30.0, 5.0]] {
            let min = binomial.using(method).minimize(start).unwrap();
            assert_close(&min.x, &[-4.18459144007, 3.085979151402], 1e-11);
        }
    }
}

#[test]
fn variables_may_differ_by_seventeen_orders() {
    #[objective]
    fn circuit(c: f64, r: f64) -> f64 {
        (c / 1e-11 - 4.7).powi(2) + (r / 1e6 - 2.2).powi(2)
    }
    for method in methods() {
        for start in [[1e-11, 1e6], [0.0, 0.0], [1.0, 1.0]] {
            let free = circuit.using(method).minimize(start).unwrap();
            let bounded = circuit
                .using(method)
                .bounds([0.0.., 0.0..])
                .minimize(start)
                .unwrap();
            for min in [free, bounded] {
                assert_close(&min.x, &[4.7e-11, 2.2e6], 1e-12);
                assert!(min.isolated);
            }
        }
    }
}

#[test]
fn terms_may_differ_by_forty_orders() {
    #[objective]
    fn lopsided(x: &[f64], weight: f64) -> f64 {
        weight * (x[0] - 1.0).powi(2) + rosenbrock(&x[1..])
    }
    for method in methods() {
        for weight in [1e-40, 1e-12, 1e12, 1e40] {
            let min = lopsided
                .with(weight)
                .using(method)
                .minimize([3.0, -1.2, 1.0])
                .unwrap();
            assert_close(&min.x, &[1.0; 3], 1e-8);
        }
    }
}

#[test]
fn a_narrow_well_far_from_the_origin_is_resolved() {
    #[objective]
    fn well(t: f64, y: f64, #[data] centre: f64) -> f64 {
        -1.0 / (1.0 + (t - centre).powi(2)) + (y - (t - centre)).powi(2)
    }
    for method in methods() {
        for centre in [1e4, 1.7e9, 1e12] {
            let min = well
                .with(centre)
                .using(method)
                .minimize([centre + 2.0, 1.0])
                .unwrap();
            assert!((min.x[0] - centre).abs() <= 1e-15 * centre, "{min}");
            assert!(min.isolated);
        }
    }
}

#[test]
fn cancellation_inside_the_function_is_tolerated() {
    #[objective]
    fn expanded(x: f64, y: f64) -> f64 {
        (1.0 - (x - 0.3).cos()) + (y * y - 2e3 * y + 1e6)
    }
    for method in methods() {
        let min = expanded.using(method).minimize([1.0, 0.0]).unwrap();
        assert_close(&min.x, &[0.3, 1e3], 1e-10);
    }
}

#[test]
fn every_budget_returns_the_lowest_point_seen() {
    #[objective]
    fn logged(x: &[f64], seen: &std::cell::RefCell<Vec<f64>>) -> f64 {
        let value = rosenbrock(x);
        seen.borrow_mut().push(optim::constant(value));
        value
    }
    for method in methods() {
        for budget in 1..=30 {
            let seen = std::cell::RefCell::new(Vec::new());
            let problem = logged.with(&seen).using(method).max_evaluations(budget);
            let best = match problem.minimize([-1.2, 1.0]) {
                Ok(min) => min,
                result => {
                    let error = expect_error(result, ErrorKind::EvaluationLimit, "max_evaluations");
                    error.best().unwrap().clone()
                }
            };
            let lowest = seen.borrow().iter().copied().fold(f64::INFINITY, f64::min);
            assert_eq!((best.value, rosenbrock(&best.x)), (lowest, lowest));
            assert!(best.evaluations <= budget);
            assert_eq!(best.evaluations, seen.borrow().len());
        }
    }
}
