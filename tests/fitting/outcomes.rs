//! Models and residuals that return a `Result`, an `Option` or an alias.

use std::cell::Cell;

use optim::ErrorKind;
use optim::nalgebra::DVector;
use optim::prelude::*;

use crate::common::*;

/// Zero at 1. The Gauss-Newton step from 20 lands near -40.
#[residuals]
fn logarithms(x: &[f64], refusals: &Cell<usize>) -> Result<Vec<f64>, String> {
    if x.iter().any(|x| *x <= 0.0) {
        refusals.set(refusals.get() + 1);
        return Err("no logarithm".to_owned());
    }
    Ok(x.iter().map(|x| x.ln()).collect())
}

#[test]
fn an_error_is_no_change_in_the_number_of_residuals() {
    // The longer one is expanded on the tape.
    for n in [2, 30] {
        for method in [
            Method::default(),
            Newton::default().into(),
            Bfgs::default().into(),
        ] {
            let refusals = Cell::new(0);
            let fit = logarithms
                .with(&refusals)
                .using(method)
                .minimize(vec![20.0; n]);
            assert_near(&fit.unwrap().x, &vec![1.0; n], 1e-7);
            assert!(refusals.get() > 0 || method != Method::default());
        }
    }
}

#[test]
fn an_error_at_the_start_carries_its_message() {
    assert_refused(
        logarithms.with(&Cell::new(0)).minimize([-1.0]),
        ErrorKind::NonFiniteValue,
        "the function returned an error at the starting point [-1.0]: no logarithm; start where",
    );
}

#[test]
#[should_panic(expected = "the function returned an error at [-1.0]: no logarithm")]
fn a_jacobian_of_unknown_size_panics_outside_the_domain() {
    logarithms.with(&Cell::new(0)).jacobian([-1.0]);
}

#[test]
fn a_jacobian_of_known_size_is_nan_outside_the_domain() {
    #[residuals]
    fn powers(x: f64) -> Option<[f64; 2]> {
        (x > 0.0).then(|| [x * x, x.sqrt()])
    }
    assert_eq!(powers.jacobian(4.0).as_slice(), [8.0, 0.25]);
    let outside = powers.jacobian(-4.0);
    assert!(outside.shape() == (2, 1) && outside.iter().all(|entry| entry.is_nan()));
}

#[test]
fn aliases_for_the_residuals_and_their_numbers() {
    type Real = f64;
    type Column = DVector<f64>;
    type Pair = [f64; 2];
    #[residuals]
    fn column(x: f64) -> Column {
        DVector::from_vec(vec![x - 1.0, x - 3.0])
    }
    #[residuals]
    fn reals(a: Real, b: Real) -> Vec<Real> {
        vec![a - 1.0, b - 2.0]
    }
    #[residuals]
    fn pairs(x: Pair, target: Pair) -> Option<Pair> {
        Some([x[0] - target[0], x[1] - target[1]])
    }
    assert_near(&[column.minimize(0.0).unwrap().x], &[2.0], 1e-12);
    assert_near(&reals.minimize([0.0; 2]).unwrap().x, &[1.0, 2.0], 1e-12);
    let fit = pairs.with([3.0, 4.0]).minimize([0.0; 2]).unwrap();
    assert_near(&fit.x, &[3.0, 4.0], 1e-12);
}

#[model]
fn checked_decay(t: f64, amplitude: f64, rate: f64) -> Result<f64, &'static str> {
    if rate * t < -1.0 {
        return Err("it grows");
    }
    Ok(amplitude * (-rate * t).exp())
}

#[test]
fn a_model_fits_as_its_plain_form_does() {
    let fit = checked_decay.fit(&TIMES, &COUNTS, [1.0, 5.0]).unwrap();
    assert_near(&fit.x, &BEST, 1e-8);
    assert_near(&fit.standard_errors().unwrap(), &ERRORS, 1e-7);
    let band = checked_decay.band(&fit, &[-10.0, 0.0], 0.95).unwrap();
    assert!(band[0].upper.is_nan() && band[1].upper > BEST[0]);
}

#[test]
fn a_model_names_the_first_row_that_it_refuses() {
    assert_refused(
        checked_decay.fit(&TIMES, &COUNTS, [1.0, -1.0]),
        ErrorKind::NonFiniteValue,
        "the model returned an error for the point at index 3 at the starting point [1.0, -1.0]: it grows;",
    );
}
