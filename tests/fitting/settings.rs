//! Bounds, fixed parameters, limits, observers and other methods, on fits.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Duration;

use optim::prelude::*;
use optim::{ErrorKind, Side};

use crate::common::*;

#[residuals]
fn rosenbrock(x: f64, y: f64) -> [f64; 2] {
    [10.0 * (y - x * x), 1.0 - x]
}

#[test]
fn a_bound_holds_and_is_flagged() {
    let fit = decay
        .bound("rate", 0.6..)
        .fit(&TIMES, &COUNTS, [1.0, 1.0])
        .unwrap();
    let shape = TIMES.map(|t| (-0.6 * t).exp());
    let weight: f64 = shape.iter().map(|e| e * e).sum();
    let amplitude = shape.iter().zip(COUNTS).map(|(e, y)| e * y).sum::<f64>() / weight;
    assert_near(&fit.x, &[amplitude, 0.6], 1e-13);
    assert_eq!(
        (fit.active_bounds[0].index, fit.active_bounds[0].side),
        (1, Side::Lower)
    );
    let errors = fit.standard_errors().unwrap();
    assert_near(
        &errors[..1],
        &[(fit.chi_square / 8.0 / weight).sqrt()],
        1e-12,
    );
    assert!(errors[1].is_nan() && fit.covariance().unwrap()[(0, 1)].is_nan());
}

#[test]
fn a_fixed_parameter_costs_no_degree_of_freedom() {
    let fit = line
        .fix("a")
        .sigma(1.0)
        .fit(&[3.0, 4.0], &[7.0, 9.0], [1.0, 0.0])
        .unwrap();
    assert_near(&fit.x, &[1.0, 2.0], 1e-14);
    assert_near(&fit.standard_errors().unwrap(), &[0.0, 0.2], 1e-14);
    assert_eq!(
        (fit.degrees_of_freedom, fit.active_bounds[0].side),
        (1, Side::Fixed)
    );
    let all = rosenbrock.fix(0).fix(1).minimize([2.0, 0.0]).unwrap();
    assert_eq!((all.x, all.value), ([2.0, 0.0], 1601.0));
}

#[test]
fn an_infinite_slope_on_a_bound() {
    #[residuals]
    fn root(x: f64, y: f64) -> [f64; 3] {
        [x.sqrt() + 1.0, y - 2.0, y - 4.0]
    }
    for start in [0.0, 1.0] {
        let fit = root
            .bound("x", 0.0..)
            .sigma(1.0)
            .minimize([start, 0.0])
            .unwrap();
        assert_near(&fit.x, &[0.0, 3.0], 1e-12);
        assert_near(
            &fit.standard_errors().unwrap()[1..],
            &[0.5_f64.sqrt()],
            1e-12,
        );
    }
}

#[residuals]
fn boxed(x: &[f64], rows: &[Vec<f64>], limits: &[(f64, f64)]) -> Vec<f64> {
    for (x, limit) in x.iter().zip(limits) {
        assert!(
            *x >= limit.0 && *x <= limit.1,
            "evaluated outside the bounds"
        );
    }
    let residual = |row: &Vec<f64>| {
        let sum: f64 = row.iter().zip(x).map(|(a, x)| a * x).sum();
        sum + 0.2 * sum.sin() - 3.0 * row[x.len()]
    };
    rows.iter().map(residual).collect()
}

#[test]
fn random_bounded_problems_meet_the_optimality_conditions() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let n = rng.usize(1..7);
        let rows: Vec<Vec<f64>> = (0..n + rng.usize(0..5))
            .map(|_| (0..=n).map(|_| normal(&mut rng)).collect())
            .collect();
        let limits: Vec<_> = (0..n).map(|_| (-rng.f64(), rng.f64())).collect();
        let start: Vec<f64> = (0..n).map(|_| normal(&mut rng)).collect();
        let problem = boxed.with(&rows, &limits).bounds(&limits);
        let x = problem.minimize(start).unwrap().x;
        let residuals = optim::nalgebra::DVector::from_vec(boxed(&x, &rows, &limits));
        let slopes = problem.jacobian(&x).transpose() * residuals;
        for ((&x, slope), limit) in x.iter().zip(&slopes).zip(&limits) {
            let held = (x == limit.0 && *slope > 0.0) || (x == limit.1 && *slope < 0.0);
            assert!(
                held || slope.abs() < 1e-9,
                "slope {slope} at {x} in {limit:?}"
            );
        }
    }
}

#[test]
fn every_budget_is_kept_and_returns_the_best_point() {
    #[model]
    fn counted(t: f64, amplitude: f64, rate: f64, calls: &Cell<usize>) -> f64 {
        calls.set(calls.get() + 1);
        amplitude * (-rate * t).exp()
    }
    let needed = decay.fit(&TIMES, &COUNTS, [1.0, 3.0]).unwrap().evaluations;
    for budget in 1..needed - 1 {
        let calls = Cell::new(0);
        let result = counted
            .with(&calls)
            .max_evaluations(budget)
            .fit(&TIMES, &COUNTS, [1.0, 3.0]);
        let error = assert_refused(
            result,
            ErrorKind::EvaluationLimit,
            &format!("of {budget} eval"),
        );
        let best = error.best().unwrap();
        let squares = (0..10).map(|i| (decay(TIMES[i], best.x[0], best.x[1]) - COUNTS[i]).powi(2));
        assert_eq!(best.value, squares.sum::<f64>());
        assert_eq!((best.evaluations, calls.get()), (budget, 10 * budget));
    }
}

#[test]
fn limits_on_iterations_and_time() {
    let error = assert_refused(
        rosenbrock.max_iterations(2).minimize([-1.2, 1.0]),
        ErrorKind::IterationLimit,
        "2 iterations",
    );
    assert!(error.best().unwrap().value < 24.2);
    let error = assert_refused(
        rosenbrock.max_time(Duration::ZERO).minimize([-1.2, 1.0]),
        ErrorKind::TimeLimit,
        "max_time",
    );
    assert_eq!(error.best().unwrap().x, [-1.2, 1.0]);
    assert_refused(
        rosenbrock.max_evaluations(0).minimize([0.0, 0.0]),
        ErrorKind::EvaluationLimit,
        "0 evaluations",
    );
}

#[test]
fn an_observer_sees_each_iteration_and_can_stop() {
    let mut numbers = Vec::new();
    let fit = rosenbrock
        .observe(|step| numbers.push(step.number))
        .minimize([-1.2, 1.0])
        .unwrap();
    assert_near(&fit.x, &[1.0, 1.0], 1e-14);
    assert_eq!(numbers, Vec::from_iter(1..=fit.iterations));
    let stopped =
        decay
            .observe(|_| ControlFlow::Break(()))
            .sigma(1.0)
            .fit(&TIMES, &COUNTS, [1.0, 1.0]);
    assert_eq!(
        assert_refused(stopped, ErrorKind::Interrupted, "observer")
            .best()
            .unwrap()
            .iterations,
        1
    );
}

#[test]
fn any_method_can_fit() {
    let methods: [Method; 3] = [
        Bfgs::default().into(),
        Newton::default().into(),
        Lbfgs::default().into(),
    ];
    for method in methods {
        let fit = decay
            .using(method)
            .fit(&TIMES, &COUNTS, [5.0, 1.0])
            .unwrap();
        assert_near(&fit.x, &BEST, 1e-9);
        assert_near(&fit.standard_errors().unwrap(), &ERRORS, 1e-7);
        assert!(!fit.method.contains("Marquardt"));
    }
}

#[test]
fn settings_chain_in_any_order_and_a_problem_is_reused() {
    let one = decay.sigma(0.1).bound("rate", 0.0..).loss(Loss::huber(1.0));
    let other = decay.loss(Loss::huber(1.0)).bound("rate", 0.0..).sigma(0.1);
    let expected = other.fit(&TIMES, &COUNTS, [1.0, 1.0]).unwrap().x;
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| assert_eq!(one.fit(&TIMES, &COUNTS, [1.0, 1.0]).unwrap().x, expected));
        }
    });
}
