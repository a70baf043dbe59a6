//! Textbook behaviour of the directions, with values worked by hand.

use optim::prelude::*;
use optim::{ErrorKind, Phase};

use crate::common::{RULES, assert_close, expect_error, rosenbrock};

#[objective]
fn waves(x: f64, y: f64) -> f64 {
    -x.sin() * (y / 2.0).cos()
}

const SINGULAR: [f64; 2] = [0.1, 0.2];
const INDEFINITE: [f64; 2] = [0.6, 2.4];
const CONCAVE: [f64; 2] = [-1.0, 0.8];

/// The first direction, to two decimals, and whether the Hessian was modified for it.
fn first_direction(newton: Newton, start: [f64; 2]) -> (Vec<f64>, bool) {
    let mut first = None;
    let full = newton.line_search(LineSearch::full_step());
    let problem = waves.using(full).max_iterations(1).observe(|step| {
        let rounded = step.direction.iter().map(|p| (100.0 * p).round() / 100.0);
        first = Some((rounded.collect(), step.hessian_modified));
    });
    expect_error(
        problem.minimize(start),
        ErrorKind::IterationLimit,
        "1 iteration",
    );
    first.unwrap()
}

#[test]
fn the_textbook_modification_gives_the_worked_directions() {
    let textbook = Newton::absolute_pivots(0.01);
    assert_eq!(
        first_direction(textbook, SINGULAR),
        (vec![34.97, -50.0], true)
    );
    assert_eq!(
        first_direction(textbook, INDEFINITE),
        (vec![3.77, -1.23], true)
    );
    assert_eq!(first_direction(textbook, CONCAVE), (vec![0.82, 1.29], true));
}

#[test]
fn the_unmodified_hessian_gives_the_worked_directions() {
    assert_eq!(
        first_direction(Newton::unmodified(), INDEFINITE),
        (vec![-0.85, 1.23], false)
    );
    assert_eq!(
        first_direction(Newton::unmodified(), CONCAVE),
        (vec![-0.82, -1.29], false)
    );
    let result = waves.using(Newton::unmodified()).minimize(CONCAVE);
    expect_error(result, ErrorKind::Stalled, "use `Newton::default()`");
}

#[test]
fn with_a_line_search_all_three_starts_reach_the_bottom() {
    for rule in &RULES[1..] {
        for newton in [Newton::default(), Newton::absolute_pivots(0.01)] {
            for start in [SINGULAR, INDEFINITE, CONCAVE] {
                let min = waves
                    .using(newton.line_search(*rule))
                    .minimize(start)
                    .unwrap();
                assert_close(&[min.value], &[-1.0], 1e-14);
            }
        }
    }
}

#[test]
fn a_line_search_tames_a_newton_step_that_overshoots() {
    #[objective]
    fn bumpy(x: f64) -> f64 {
        x * x / 2.0 + 2.0 * x + (-16.0 * x * x).exp() + 2.0 * (-5.0 * x).exp()
    }
    for rule in RULES {
        let mut values = Vec::new();
        let problem = bumpy.using(Newton::default().line_search(rule));
        let result = problem
            .observe(|step| values.push(step.value))
            .minimize(1.0);
        if rule == LineSearch::full_step() {
            assert!(values[0] > 100.0 * bumpy(1.0));
        } else {
            assert_close(&[result.unwrap().x], &[0.396845857330777], 1e-14);
        }
    }
    assert_close(
        &[bumpy.minimize(1.0).unwrap().x],
        &[0.396845857330777],
        1e-14,
    );
}

/// The errors of the method's own iterates within `near` of Rosenbrock's minimiser. Every step taken
/// from one of them is checked to be a full one, with the Hessian unmodified.
fn final_errors(method: impl Into<Method>, near: f64) -> Vec<f64> {
    let mut errors = Vec::new();
    let problem = rosenbrock.using(method).observe(|step| {
        let error = (step.x[0] - 1.0).hypot(step.x[1] - 1.0);
        if !errors.is_empty() {
            assert_eq!((step.step_length, step.hessian_modified), (1.0, false));
        }
        if step.phase == Phase::Method && (1e-14..near).contains(&error) {
            errors.push(error);
        }
    });
    problem.minimize([-1.2, 1.0]).unwrap();
    errors
}

#[test]
fn newton_converges_quadratically() {
    let errors = final_errors(Newton::default(), 1e-2);
    assert!(errors.len() >= 2, "{errors:?}");
    assert!(
        errors.windows(2).all(|e| e[1] < 300.0 * e[0] * e[0]),
        "{errors:?}"
    );
}

#[test]
fn bfgs_converges_superlinearly() {
    let errors = final_errors(Bfgs::default(), 1e-3);
    let ratios: Vec<f64> = errors.windows(2).map(|e| e[1] / e[0]).collect();
    assert!(
        ratios.last().is_some_and(|&ratio| ratio < 0.01),
        "{errors:?}"
    );
}

#[test]
fn steepest_descent_takes_unit_directions() {
    let mut lengths = Vec::new();
    let problem = waves.using(SteepestDescent::default()).observe(|step| {
        if step.phase == Phase::Method {
            lengths.push(step.direction[0].hypot(step.direction[1]));
        }
    });
    assert_close(
        &[problem.minimize(INDEFINITE).unwrap().value],
        &[-1.0],
        1e-14,
    );
    assert!(lengths.len() > 3);
    assert_close(&lengths, &vec![1.0; lengths.len()], 1e-15);
}

#[test]
fn any_direction_pairs_with_any_rule_and_each_step_meets_it() {
    for rule in &RULES[1..] {
        let methods: [Method; 5] = [
            Newton::default().line_search(*rule).into(),
            NewtonCg::default().line_search(*rule).into(),
            Bfgs::default().line_search(*rule).into(),
            Lbfgs::default().line_search(*rule).into(),
            SteepestDescent::default().line_search(*rule).into(),
        ];
        for method in methods {
            let mut from = vec![-1.2, 1.0];
            let problem = rosenbrock
                .using(method)
                .max_iterations(50_000)
                .observe(|step| {
                    let sample = |x: &[f64]| {
                        let g = rosenbrock.gradient(x);
                        Sample::new(
                            rosenbrock(x),
                            g[0] * step.direction[0] + g[1] * step.direction[1],
                        )
                    };
                    // Below this value, an exact search is limited by the rounding of the point.
                    if step.phase == Phase::Method && step.value > 1e-3 {
                        let met = rule.accepts(sample(&from), step.step_length, sample(step.x));
                        assert!(met, "{method:?}: {step:?}");
                    }
                    from = step.x.to_vec();
                });
            assert_close(
                &problem.minimize([-1.2, 1.0]).unwrap().x,
                &[1.0, 1.0],
                1e-10,
            );
        }
    }
}
