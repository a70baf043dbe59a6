//! Limits, the tolerance, observers, maximising and the report.

use std::ops::ControlFlow;
use std::time::Duration;

use optim::prelude::*;
use optim::{ErrorKind, Stop};

use crate::common::{assert_close, expect_error, methods, rosenbrock};

const START: [f64; 2] = [-1.2, 1.0];

#[test]
fn an_iteration_limit_is_exact_and_the_run_can_be_resumed() {
    for method in methods() {
        for limit in [0, 1, 3] {
            let result = rosenbrock
                .using(method)
                .max_iterations(limit)
                .minimize(START);
            let error = expect_error(
                result,
                ErrorKind::IterationLimit,
                "raise `.max_iterations(..)`",
            );
            let best = error.best().unwrap();
            assert_eq!(
                (best.iterations, best.stopped_by),
                (limit, Stop::Unconverged)
            );
            assert_close(&rosenbrock.minimize(&best.x).unwrap().x, &[1.0, 1.0], 1e-12);
        }
        assert!(
            rosenbrock
                .using(method)
                .max_iterations(0)
                .minimize([1.0, 1.0])
                .is_ok()
        );
    }
}

#[test]
fn a_time_limit_keeps_the_start() {
    let result = rosenbrock.max_time(Duration::ZERO).minimize(START);
    let error = expect_error(result, ErrorKind::TimeLimit, "max_time");
    assert_eq!(error.best().unwrap().x, START);
    assert!(rosenbrock.max_time(Duration::MAX).minimize(START).is_ok());
}

#[test]
fn a_loose_tolerance_saves_work_and_is_met() {
    for method in methods() {
        let solve = |tolerance| {
            rosenbrock
                .using(method)
                .tolerance(tolerance)
                .minimize(START)
                .unwrap()
        };
        let (loose, tight) = (solve(1e-3), solve(0.0));
        assert!(loose.iterations < tight.iterations, "{loose}\n{tight}");
        assert_close(&loose.x, &[1.0, 1.0], 1e-3);
        assert_close(&tight.x, &[1.0, 1.0], 1e-14);
    }
}

#[test]
fn bad_settings_are_refused() {
    let crossed = LineSearch::wolfe().sufficient_decrease(0.5).curvature(0.1);
    for (problem, words) in [
        (rosenbrock.tolerance(-1.0), "tolerance is -1.0"),
        (rosenbrock.tolerance(f64::NAN), "tolerance is NaN"),
        (
            rosenbrock.using(Bfgs::default().line_search(crossed)),
            "c1 < c2",
        ),
        (rosenbrock.using(Lbfgs::default().history(0)), "history(0)"),
        (
            rosenbrock.using(Newton::absolute_pivots(0.0)),
            "least pivot",
        ),
    ] {
        expect_error(problem.minimize(START), ErrorKind::InvalidSetting, words);
    }
    expect_error(
        rosenbrock.minimize(Vec::new()),
        ErrorKind::InvalidStart,
        "empty",
    );
    let result = rosenbrock.max_evaluations(0).minimize(START);
    expect_error(result, ErrorKind::EvaluationLimit, "0 evaluations");
}

#[test]
fn an_observer_sees_every_iteration() {
    for method in methods() {
        let (mut count, mut last) = (0, START.to_vec());
        let problem = rosenbrock.using(method).observe(|step| {
            count += 1;
            assert_eq!((step.number, step.value), (count, rosenbrock(step.x)));
            assert_close(
                &[step.gradient_norm],
                &[rosenbrock.gradient(step.x).norm()],
                1e-12,
            );
            let moved = [0, 1].map(|i| last[i] + step.step_length * step.direction[i]);
            assert_close(step.x, &moved, 1e-14);
            last = step.x.to_vec();
        });
        let min = problem.minimize(START).unwrap();
        assert_eq!((count, last), (min.iterations, min.x));
    }
}

#[test]
fn an_observer_can_stop_the_run() {
    let problem = rosenbrock.observe(|step| {
        if step.value < 1.0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    let error = expect_error(problem.minimize(START), ErrorKind::Interrupted, "observer");
    assert!((0.01..1.0).contains(&error.best().unwrap().value));
}

#[objective]
fn hill(mu: f64, sigma: f64) -> f64 {
    7.5 - (mu - 2.0).powi(2) - (sigma + 0.5).powi(2) * (1.0 + mu * mu)
}

#[test]
fn maximising_reports_the_functions_own_sign() {
    for method in methods() {
        let problem = hill
            .using(method)
            .observe(|step| assert_eq!(step.value, hill(step.x[0], step.x[1])));
        let max = problem.maximize([0.0, 3.0]).unwrap();
        assert_close(&[max.x[0], max.x[1], max.value], &[2.0, -0.5, 7.5], 1e-10);
        let error = problem.max_evaluations(2).maximize([0.0, 3.0]).unwrap_err();
        let best = error.best().unwrap();
        assert_eq!(best.value, hill(best.x[0], best.x[1]));
        assert!(best.value >= hill(0.0, 3.0));
    }
}

#[test]
fn the_report_names_the_variables_and_the_test() {
    let report = hill.fix("sigma").maximize([0.0, 0.5]).unwrap().to_string();
    let lines: Vec<&str> = report.lines().collect();
    assert_eq!(
        lines[..3],
        ["maximum 4.5 at", "  mu    = 1", "  sigma = 0.5  (fixed)"]
    );
    assert!(lines[3].starts_with("Newton, 1 iteration, "), "{report}");
    assert!(
        lines[3].ends_with("the gradient is zero in every free variable"),
        "{report}"
    );
    let long = rosenbrock.minimize(vec![1.0; 100]).unwrap().to_string();
    assert!(
        long.contains("and 88 more") && long.lines().count() == 15,
        "{long}"
    );
}
