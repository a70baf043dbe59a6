//! Objectives that return a `Result`, an `Option` or an alias.

#![allow(clippy::unnecessary_wraps)]

use std::cell::Cell;
use std::fmt::Display;

use optim::prelude::*;
use optim::{Error, ErrorKind};

use crate::shapes::assert_near;

#[track_caller]
fn message<T>(result: Result<T, Error>) -> String {
    let error = result.err().expect("an error");
    assert_eq!(error.kind(), ErrorKind::NonFiniteValue, "{error}");
    error.to_string()
}

/// Least at 1. Newton's first step from 5 lands at -15.
#[objective]
fn barrier(x: f64, refusals: &Cell<usize>) -> Result<f64, String> {
    if x <= 0.0 {
        refusals.set(refusals.get() + 1);
        return Err(format!("{x} is not positive"));
    }
    Ok(x - x.ln())
}

#[test]
fn an_error_at_a_trial_point_shortens_the_step() {
    let methods: [Method; 4] = [
        Method::default(),
        NewtonCg::default().into(),
        Bfgs::default().into(),
        Lbfgs::default().into(),
    ];
    for mode in [Differentiation::Forward, Differentiation::Reverse] {
        let refusals = Cell::new(0);
        for method in methods {
            let problem = barrier.with(&refusals).using(method).differentiation(mode);
            assert!((problem.minimize(5.0).unwrap().x - 1.0).abs() < 1e-8);
        }
        assert!(refusals.get() > 0);
    }
    assert_eq!(barrier(1.0, &Cell::new(0)), Ok(1.0));
}

#[test]
fn derivatives_are_exact_inside_and_nan_outside() {
    let refusals = Cell::new(0);
    for mode in [Differentiation::Forward, Differentiation::Reverse] {
        let problem = barrier.with(&refusals).differentiation(mode);
        assert_near(
            &[problem.gradient(2.0)[0], problem.hessian(2.0)[0]],
            &[0.5, 0.25],
        );
        let along = problem.directional(-1.0, 1.0);
        let outside = [
            problem.gradient(-1.0)[0],
            problem.gradient_into(&[-1.0], &mut [0.0]),
            problem.hessian(-1.0)[0],
            problem.hessian_product(-1.0, 1.0)[0],
            along.value,
            along.slope,
            along.curvature,
        ];
        assert!(outside.iter().all(|entry| entry.is_nan()), "{outside:?}");
    }
}

#[test]
fn an_error_at_the_start_carries_its_message() {
    let refusals = Cell::new(0);
    assert_eq!(
        message(barrier.with(&refusals).minimize(-1.0)),
        "the function returned an error at the starting point [-1.0]: -1 is not positive; start \
         where it is defined, or set `.bounds(..)`"
    );
    let moved = message(barrier.with(&refusals).bound("x", ..-2.0).maximize(3.0));
    assert!(
        moved.contains("[-2.0] (once moved within the bounds): -2 is not"),
        "{moved}"
    );
}

#[test]
fn any_error_type_serves() {
    #[derive(Debug)]
    enum Fault {
        Negative,
    }
    struct Mute;

    #[objective]
    fn boxed(x: &[f64], text: &str) -> Result<f64, Box<dyn std::error::Error>> {
        let centre: f64 = text.parse()?;
        Ok((x[0] - centre).powi(2))
    }
    #[objective]
    fn debug(x: f64) -> Result<f64, Fault> {
        if x < 0.0 {
            Err(Fault::Negative)
        } else {
            Ok(x * x)
        }
    }
    #[objective]
    fn mute(x: f64) -> Result<f64, Mute> {
        if x < 0.0 {
            return Err(Mute);
        }
        Ok(x * x)
    }
    #[objective]
    fn optional(x: &[f64]) -> Option<f64> {
        Some(x.get(1)?.cosh() + x[0].cosh())
    }
    #[objective]
    fn borrowed(x: &[f64]) -> Result<f64, &str> {
        if x.len() > 1 {
            return Err("too long");
        }
        Ok(x[0] * x[0])
    }
    #[objective]
    fn generic<E: Display>(x: f64, check: fn() -> Result<(), E>) -> Result<f64, E> {
        check()?;
        Ok(x * x)
    }
    assert_near(&boxed.with("2.5").minimize([0.0]).unwrap().x, &[2.5]);
    assert_near(&optional.minimize([1.0, 2.0]).unwrap().x, &[0.0, 0.0]);
    let local = vec![3.0];
    assert_eq!(borrowed(&local), Ok(9.0));
    for (found, expected) in [
        (
            message(boxed.with("?").minimize([0.0])),
            ": invalid float literal;",
        ),
        (message(debug.minimize(-1.0)), ": Negative;"),
        (
            message(mute.minimize(-1.0)),
            "::Mute` at the starting point",
        ),
        (message(optional.minimize([1.0])), "returned `None` at"),
        (message(borrowed.minimize([1.0, 2.0])), ": too long;"),
        (message(generic.with(|| Err(7)).minimize(1.0)), ": 7;"),
    ] {
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn a_nan_within_ok_is_reported_as_a_nan() {
    #[objective]
    fn root(x: f64) -> Option<f64> {
        Some(x.sqrt())
    }
    assert!(message(root.minimize(-1.0)).starts_with("the objective is NaN"));
}

#[test]
fn aliases_are_seen_through() {
    type Real = f64;
    type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;
    type Outcome = Result<f64, String>;

    #[objective]
    fn both(a: Real, b: Real) -> Real {
        (a - 1.0).powi(2) + (b - 2.0).powi(2)
    }
    #[objective]
    fn wrapped(a: Real, b: Real) -> Option<Real> {
        Some(both(a, b))
    }
    #[objective]
    fn first_only(a: Real, b: Real) -> f64 {
        (a - b).powi(2)
    }
    #[objective]
    fn with_parameter(x: f64) -> Fallible<f64> {
        if x < 0.0 {
            return Err("negative".into());
        }
        Ok((x - 4.0).powi(2))
    }
    #[objective]
    fn whole(x: f64) -> Outcome {
        if x < 0.0 {
            return Err("negative".to_owned());
        }
        Ok((x - 5.0).powi(2))
    }
    let [a, b] = both.minimize([0.0; 2]).unwrap().x;
    let found = [
        a,
        b,
        first_only.with(3.0).minimize(0.0).unwrap().x,
        with_parameter.minimize(0.0).unwrap().x,
        whole.minimize(0.0).unwrap().x,
    ];
    assert_near(&found, &[1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_near(wrapped.gradient([0.0; 2]).as_slice(), &[-2.0, -4.0]);
    assert!(message(whole.minimize(-1.0)).contains(": negative;"));
    assert!(message(with_parameter.minimize(-1.0)).contains(": negative;"));
}
