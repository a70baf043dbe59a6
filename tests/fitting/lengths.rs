//! The statistics of parameters whose lengths come from the start.

use optim::prelude::*;

use crate::common::*;

/// With one term of each, and no offsets, it is [`decay`].
#[derive(Parameters, Debug)]
struct Mixture {
    offsets: Vec<f64>,
    amplitudes: Vec<f64>,
    rates: Vec<f64>,
}

#[model]
fn mixture(t: f64, p: &Mixture) -> f64 {
    let terms = p.amplitudes.iter().zip(&p.rates);
    p.offsets.iter().sum::<f64>() + terms.map(|(a, r)| a * (-r * t).exp()).sum::<f64>()
}

fn start() -> Mixture {
    Mixture {
        offsets: Vec::new(),
        amplitudes: vec![1.0],
        rates: vec![1.0],
    }
}

#[test]
fn errors_bands_profiles_and_derived_quantities_keep_the_layout() {
    #[objective]
    fn lifetime(p: &Mixture) -> f64 {
        1.0 / p.rates[0]
    }
    let fit = mixture.fit(&TIMES, &COUNTS, start()).unwrap();
    let errors = fit.standard_errors().unwrap();
    assert!(fit.x.offsets.is_empty() && errors.offsets.is_empty());
    assert_near(&[fit.x.amplitudes[0], fit.x.rates[0]], &BEST, 1e-8);
    assert_near(&[errors.amplitudes[0], errors.rates[0]], &ERRORS, 1e-7);
    assert!(fit.to_string().contains("rates[0]"), "{fit}");

    // At t = 0 the curve is the amplitude. Student's t for 95% and 8 degrees of freedom is 2.306004.
    let band = mixture.band(&fit, &[0.0], 0.95).unwrap();
    assert_near(&[band[0].upper], &[BEST[0] + 2.306004 * ERRORS[0]], 1e-7);

    let estimate = lifetime.propagate(&fit.uncertainty().unwrap()).unwrap();
    assert_near(
        &[estimate.standard_error],
        &[ERRORS[1] / BEST[1].powi(2)],
        1e-7,
    );

    let profile = mixture
        .profile(&fit, &TIMES, &COUNTS, "rates[0]", 0.95)
        .unwrap();
    let fixed = decay.fit(&TIMES, &COUNTS, [1.0; 2]).unwrap();
    let expected = decay
        .profile(&fixed, &TIMES, &COUNTS, "rate", 0.95)
        .unwrap();
    assert_near(
        &[profile.lower, profile.upper],
        &[expected.lower, expected.upper],
        1e-9,
    );
}

#[test]
fn an_objective_has_errors_and_profiles_in_its_layout() {
    #[objective]
    fn chi_square(p: &Mixture) -> f64 {
        ((p.amplitudes[0] - 1.0) / 0.5).powi(2) + ((p.rates[0] - 2.0) / 0.25).powi(2)
    }
    let min = chi_square.minimize(start()).unwrap();
    let errors = (chi_square.uncertainty(&min, Statistic::ChiSquare).unwrap()).standard_errors();
    assert_near(
        &[errors.amplitudes[0], errors.rates[0]],
        &[0.5, 0.25],
        1e-12,
    );
    let interval = chi_square
        .profile(&min, Statistic::ChiSquare, "rates", 0.95)
        .unwrap();
    assert_near(&[interval.upper], &[2.0 + 1.959964 * 0.25], 1e-5);
}

#[test]
fn a_slice_of_structs_has_a_list_of_errors() {
    #[derive(Parameters)]
    struct Term {
        amplitude: f64,
        rate: f64,
    }
    #[residuals]
    fn misfit(terms: &[Term]) -> Vec<f64> {
        let term = &terms[0];
        let rows = TIMES.iter().zip(COUNTS);
        rows.map(|(t, y)| term.amplitude * (-term.rate * t).exp() - y)
            .collect()
    }
    let start = [Term {
        amplitude: 1.0,
        rate: 1.0,
    }];
    let errors: Vec<Term> = misfit.minimize(start).unwrap().standard_errors().unwrap();
    assert_near(&[errors[0].amplitude, errors[0].rate], &ERRORS, 1e-7);
}
