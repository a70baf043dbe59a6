//! Where underflow or saturation leaves a function flat.

use optim::ErrorKind;
use optim::prelude::*;

use crate::common::{assert_close, expect_error, methods};

#[model]
fn sigmoid(x: f64, a: f64, b: f64) -> f64 {
    1.0 / (1.0 + (-b * (x - a)).exp())
}

#[model]
fn gaussian(x: f64, height: f64, centre: f64, width: f64) -> f64 {
    height * (-0.5 * ((x - centre) / width).powi(2)).exp()
}

#[test]
fn growth_that_first_dies_out_is_fitted() {
    #[model]
    fn growth(x: f64, k: f64, h: f64) -> f64 {
        (k * x).exp() / h
    }
    let (x, y) = (
        [20.0, 35.0, 50.0, 65.0, 80.0],
        [182.0, 286.0, 448.0, 703.0, 1100.0],
    );
    let fit = growth.fit(&x, &y, [1.0; 2]).unwrap();
    assert_close(&fit.x, &[0.0299408, 0.00997065], 1e-5);
}

#[test]
fn a_sigmoid_that_starts_saturated_is_fitted() {
    let years = [1950.0, 1960.0, 1970.0, 1980.0, 1990.0, 2000.0, 2010.0];
    let shares = [0.05, 0.15, 0.37, 0.66, 0.87, 0.96, 0.99];
    let fit = sigmoid.fit(&years, &shares, [1.0; 2]).unwrap();
    assert_close(&fit.x, &[1974.41, 0.121115], 1e-5);
}

#[test]
fn a_peak_far_from_its_start_is_fitted() {
    let x: Vec<f64> = (10..=20).map(|i| f64::from(2 * i)).collect();
    let reading = |&x: &f64| (1e3 * gaussian(x, 30.0, 30.3, 2.4)).round() / 1e3;
    let y: Vec<f64> = x.iter().map(reading).collect();
    let [height, centre, width] = gaussian.fit(&x, &y, [1.0; 3]).unwrap().x;
    assert_close(&[height, centre, width.abs()], &[30.0, 30.3, 2.4], 1e-4);
}

#[test]
fn a_well_beyond_the_reach_of_f64_is_not_taken_for_a_flat_function() {
    #[objective]
    fn well(x: f64, y: f64) -> f64 {
        (y - 2.0).powi(2) - (-(x - 777.7).powi(2) / 1e-4).exp()
    }
    /// The likelihood itself, and not its logarithm.
    #[objective]
    fn product(mean: f64, sample: &[f64]) -> f64 {
        sample
            .iter()
            .map(|y| 1e-3 / (1.0 + (y - mean).powi(2)))
            .product()
    }
    let sample: Vec<f64> = (0..200).map(f64::from).collect();
    for method in methods() {
        expect_error(
            well.using(method).minimize([1.0; 2]),
            ErrorKind::Plateau,
            "`x` with no effect",
        );
        expect_error(
            product.with(&sample).using(method).maximize(1.0),
            ErrorKind::Plateau,
            "logarithms",
        );
    }
}

#[test]
fn a_model_that_stays_constant_says_so() {
    #[model]
    fn line(x: f64, height: f64, centre: f64) -> f64 {
        gaussian(x, height, centre, 1e-3)
    }
    let x: Vec<f64> = (-3..=3).map(|i| 6562.8 + 1e-3 * f64::from(i)).collect();
    let y: Vec<f64> = x.iter().map(|&x| line(x, 5.0, 6562.8)).collect();
    let error = line.fit(&x, &y, [1.0; 2]).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Plateau && error.best().is_some(),
        "{error:?}"
    );
    assert!(
        error
            .to_string()
            .contains("the model is constant over the data here")
    );
}

#[test]
fn many_saturated_variables_are_brought_back() {
    #[objective]
    fn misfit(w: &[f64]) -> f64 {
        (w.iter().zip(1..))
            .map(|(w, k)| ((300.0 * w).tanh() - 0.5 / f64::from(k)).powi(2))
            .sum()
    }
    let min = misfit.minimize(vec![5.0; 200]).unwrap();
    let expected: Vec<f64> = (1..=200)
        .map(|k| (0.5 / f64::from(k)).atanh() / 300.0)
        .collect();
    assert_close(&min.x, &expected, 1e-9);
}

#[test]
fn a_line_of_no_height_has_any_centre() {
    let x: Vec<f64> = (0..100).map(f64::from).collect();
    let fit = gaussian
        .bound("height", 0.0..)
        .fix("width")
        .fit(&x, &[-1.0; 100], [1.0, 50.0, 1.0])
        .unwrap();
    assert!(fit.x[0] == 0.0 && !fit.isolated, "{fit}");
}

#[test]
fn a_step_that_is_fitted_to_rounding_has_no_one_steepness() {
    let (x, y) = ([0.0, 1.0, 2.0, 3.0], [0.0, 0.0, 1.0, 1.0]);
    match sigmoid.fit(&x, &y, [1.4, 1.0]) {
        Ok(fit) => assert!(fit.value < 1e-28 && !fit.isolated, "{fit}"),
        Err(error) => assert_eq!(error.kind(), ErrorKind::NoMinimum),
    }
}
