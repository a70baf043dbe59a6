//! The log densities against the values that `densities.py` writes, and where they are not finite.

use optim::prelude::*;
use optim::special;

use crate::table::{MODES, Table};

const TABLE: Table = Table {
    functions: FUNCTIONS,
    reference: include_str!("densities.csv"),
};

const INF: f64 = f64::INFINITY;

functions! {
    normal(x, mean, sd) { special::ln_normal_pdf(x, mean, sd) }
    lognormal(x, mean, sd) { special::ln_lognormal_pdf(x, mean, sd) }
    laplace(x, location, scale) { special::ln_laplace_pdf(x, location, scale) }
    logistic(x, location, scale) { special::ln_logistic_pdf(x, location, scale) }
    cauchy(x, location, scale) { special::ln_cauchy_pdf(x, location, scale) }
    student_t(x, location, scale, freedom) { special::ln_student_t_pdf(x, location, scale, freedom) }
    exponential(x, rate) { special::ln_exponential_pdf(x, rate) }
    gamma(x, shape, rate) { special::ln_gamma_pdf(x, shape, rate) }
    chi_squared(x, freedom) { special::ln_chi_squared_pdf(x, freedom) }
    beta(x, a, b) { special::ln_beta_pdf(x, a, b) }
    weibull(x, shape, scale) { special::ln_weibull_pdf(x, shape, scale) }
    poisson(k, rate) { special::ln_poisson_pmf(k, rate) }
    binomial(k, trials, p) { special::ln_binomial_pmf(k, trials, p) }
    bernoulli(k, p) { special::ln_bernoulli_pmf(k, p) }
    negative_binomial(k, successes, p) { special::ln_negative_binomial_pmf(k, successes, p) }
    gamma_of_shape_1(x, rate) { special::ln_gamma_pdf(x, 1.0, rate) }
    chi_squared_of_2(x) { special::ln_chi_squared_pdf(x, 2.0) }
    weibull_of_shape_1(x, scale) { special::ln_weibull_pdf(x, 1.0, scale) }
    beta_of_a_1(x, b) { special::ln_beta_pdf(x, 1.0, b) }
    beta_of_b_1(x, a) { special::ln_beta_pdf(x, a, 1.0) }
    gamma_at_tiny(a, b) { special::ln_gamma_pdf(1e-300, a, b) }
    gamma_at_subnormal(a, b) { special::ln_gamma_pdf(1e-320, a, b) }
    beta_at_tiny(a, b) { special::ln_beta_pdf(1e-300, a, b) }
    beta_at_subnormal(a, b) { special::ln_beta_pdf(1e-320, a, b) }
    weibull_at_tiny(a, b) { special::ln_weibull_pdf(1e-300, a, b) }
    weibull_at_subnormal(a, b) { special::ln_weibull_pdf(1e-320, a, b) }
    student_t_of_infinity(x, location, scale) { special::ln_student_t_pdf(x, location, scale, INF) }
}

/// A density's name, an ordinary point, and for each argument the numbers just out of its range.
type Domain = (&'static str, &'static [f64], &'static [&'static [f64]]);

const REAL: &[f64] = &[-INF, INF];
const POSITIVE: &[f64] = &[-INF, -1.0, 0.0, INF];
const NON_NEGATIVE: &[f64] = &[-INF, -1e-300, INF];
const UNIT: &[f64] = &[-INF, -1e-300, 1.0 + f64::EPSILON, INF];
const COUNT: &[f64] = &[-INF, -1.0, 0.5, INF];

const DOMAINS: [Domain; 15] = [
    ("normal", &[0.3, 1.1, 2.3], &[REAL, REAL, POSITIVE]),
    ("lognormal", &[0.3, 1.1, 2.3], &[POSITIVE, REAL, POSITIVE]),
    ("laplace", &[0.3, 1.1, 2.3], &[REAL, REAL, POSITIVE]),
    ("logistic", &[0.3, 1.1, 2.3], &[REAL, REAL, POSITIVE]),
    ("cauchy", &[0.3, 1.1, 2.3], &[REAL, REAL, POSITIVE]),
    (
        "student_t",
        &[0.3, 1.1, 2.3, 4.7],
        &[REAL, REAL, POSITIVE, &[-INF, -1.0, 0.0]],
    ),
    ("exponential", &[0.3, 2.3], &[NON_NEGATIVE, POSITIVE]),
    (
        "gamma",
        &[0.3, 1.1, 2.3],
        &[NON_NEGATIVE, POSITIVE, POSITIVE],
    ),
    ("chi_squared", &[0.3, 4.7], &[NON_NEGATIVE, POSITIVE]),
    ("beta", &[0.3, 1.1, 2.3], &[UNIT, POSITIVE, POSITIVE]),
    (
        "weibull",
        &[0.3, 1.1, 2.3],
        &[NON_NEGATIVE, POSITIVE, POSITIVE],
    ),
    ("poisson", &[3.0, 2.3], &[COUNT, NON_NEGATIVE]),
    (
        "binomial",
        &[3.0, 8.0, 0.3],
        &[&[-1.0, 0.5, 9.0, INF], COUNT, UNIT],
    ),
    ("bernoulli", &[1.0, 0.3], &[&[-1.0, 0.5, 2.0, INF], UNIT]),
    (
        "negative_binomial",
        &[3.0, 4.7, 0.3],
        &[COUNT, POSITIVE, &[-0.1, 0.0, 1.1]],
    ),
];

fn replaced(point: &[f64], index: usize, number: f64) -> Vec<f64> {
    let mut point = point.to_vec();
    point[index] = number;
    point
}

#[test]
fn values_gradients_and_hessians_are_accurate() {
    TABLE.check_coverage();
    for mode in MODES {
        TABLE.check(mode, |_, _| None);
    }
}

#[test]
fn outside_the_support_is_minus_infinity() {
    for (name, point, out_of_range) in DOMAINS {
        for &x in out_of_range[0] {
            let value = TABLE.function(name).value(&replaced(point, 0, x));
            assert_eq!(value, -INF, "{name} at {x}");
        }
    }
}

#[test]
fn an_invalid_parameter_gives_nan_in_and_out_of_the_support() {
    for (name, point, out_of_range) in DOMAINS {
        for (index, invalid) in out_of_range.iter().enumerate().skip(1) {
            for (&parameter, x) in invalid.iter().flat_map(|p| [(p, point[0]), (p, -INF)]) {
                let point = replaced(&replaced(point, 0, x), index, parameter);
                assert!(
                    TABLE.function(name).value(&point).is_nan(),
                    "{name}{point:?}"
                );
            }
        }
    }
}

#[test]
fn nan_in_any_argument_gives_nan() {
    for (name, point, _) in DOMAINS {
        for index in 0..point.len() {
            let point = replaced(point, index, f64::NAN);
            assert!(
                TABLE.function(name).value(&point).is_nan(),
                "{name}{point:?}"
            );
        }
    }
}

#[test]
fn zeros_and_poles_of_a_density_are_infinite() {
    let cases: &[(&str, &[f64], f64)] = &[
        ("gamma", &[0.0, 0.5, 2.0], INF),
        ("gamma", &[0.0, 1.5, 2.0], -INF),
        ("gamma", &[0.0, 50.0, 2.0], -INF),
        ("gamma", &[1e200, 50.0, 1e200], -INF),
        ("chi_squared", &[0.0, 1.0], INF),
        ("chi_squared", &[0.0, 3.0], -INF),
        ("weibull", &[0.0, 0.5, 2.0], INF),
        ("weibull", &[0.0, 1.5, 2.0], -INF),
        ("weibull", &[1e200, 50.0, 2.0], -INF),
        ("weibull", &[1e200, 1e307, 2.0], -INF),
        ("beta", &[0.0, 0.5, 2.0], INF),
        ("beta", &[1.0, 2.0, 0.5], INF),
        ("beta", &[0.0, 50.0, 50.0], -INF),
        ("beta", &[1.0, 0.5, 2.0], -INF),
        ("poisson", &[1.0, 0.0], -INF),
        ("poisson", &[50.0, 0.0], -INF),
        ("binomial", &[3.0, 8.0, 0.0], -INF),
        ("binomial", &[3.0, 8.0, 1.0], -INF),
        ("bernoulli", &[1.0, 0.0], -INF),
        ("bernoulli", &[0.0, 1.0], -INF),
        ("negative_binomial", &[3.0, 4.7, 1.0], -INF),
    ];
    for &(name, point, expected) in cases {
        assert_eq!(
            TABLE.function(name).value(point),
            expected,
            "{name}{point:?}"
        );
    }
}

/// The slope in the shape is that of `(shape - 1) ln x`, and must not spill into the others.
#[test]
fn at_zero_with_shape_one_only_the_shape_has_an_infinite_slope() {
    let cases = [
        ("gamma", [-2.0, -INF, 0.5]),
        ("weibull", [-0.5, -INF, -0.5]),
        ("beta", [-1.0, -INF, 0.5]),
    ];
    for (name, expected) in cases {
        for (mode, zero) in MODES.into_iter().flat_map(|m| [(m, 0.0), (m, -0.0)]) {
            let results = TABLE.function(name).results(mode, &[zero, 1.0, 2.0]);
            for ((label, found), expected) in results[1..].iter().zip(expected) {
                let close = *found == expected || (found - expected).abs() < 1e-15;
                assert!(close, "{name} at {zero:?}, {mode:?}: {label} is {found}");
            }
        }
    }
}

#[test]
fn a_component_outside_its_support_adds_nothing_to_a_mixture() {
    #[objective]
    fn mixture(shape: f64, rate: f64) -> f64 {
        let components = [special::ln_gamma_pdf(-1.0, shape, rate), shape * rate];
        special::log_sum_exp(&components)
    }
    for mode in MODES {
        let gradient = mixture.differentiation(mode).gradient([2.0, 3.0]);
        assert_eq!(gradient.as_slice(), [3.0, 2.0]);
    }
}
