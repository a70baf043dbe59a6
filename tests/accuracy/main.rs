//! Every smooth function and its first two derivatives against the high-precision values that
//! `reference.py` writes.

#[macro_use]
mod table;
mod densities;
mod foreign;

use optim::prelude::*;
use optim::{Differentiation, special};
use table::{MODES, Table};

const TABLE: Table = Table {
    functions: FUNCTIONS,
    reference: include_str!("reference.csv"),
};

/// `f64`'s own `acosh` near 1 and `atanh` near -1 lose digits. An objective's value is that of the
/// plain function to the bit, so these two are held to the standard library's value instead.
fn inexact_standard_value(name: &str, x: f64) -> Option<f64> {
    match name {
        "acosh" => Some(x.acosh()),
        "atanh" => Some(x.atanh()),
        _ => None,
    }
}

functions! {
    recip(x) { x.recip() }
    sqrt(x) { x.sqrt() }
    cbrt(x) { x.cbrt() }
    exp(x) { x.exp() }
    exp2(x) { x.exp2() }
    exp_m1(x) { x.exp_m1() }
    ln(x) { x.ln() }
    log2(x) { x.log2() }
    log10(x) { x.log10() }
    ln_1p(x) { x.ln_1p() }
    sin(x) { x.sin() }
    cos(x) { x.cos() }
    tan(x) { x.tan() }
    asin(x) { x.asin() }
    acos(x) { x.acos() }
    atan(x) { x.atan() }
    sinh(x) { x.sinh() }
    cosh(x) { x.cosh() }
    tanh(x) { x.tanh() }
    asinh(x) { x.asinh() }
    acosh(x) { x.acosh() }
    atanh(x) { x.atanh() }
    powi_minus_7(x) { x.powi(-7) }
    powi_minus_2(x) { x.powi(-2) }
    powi_minus_1(x) { x.powi(-1) }
    powi_2(x) { x.powi(2) }
    powi_3(x) { x.powi(3) }
    powi_12(x) { x.powi(12) }
    powf(x, y) { x.powf(y) }
    log(x, y) { x.log(y) }
    hypot(x, y) { x.hypot(y) }
    atan2(x, y) { x.atan2(y) }
    divide(x, y) { x / y }
    ln_gamma(x) { special::ln_gamma(x) }
    gamma(x) { special::gamma(x) }
    digamma(x) { special::digamma(x) }
    erf(x) { special::erf(x) }
    erfc(x) { special::erfc(x) }
    normal_cdf(x) { special::normal_cdf(x) }
    ln_normal_cdf(x) { special::ln_normal_cdf(x) }
    logistic(x) { special::logistic(x) }
    softplus(x) { special::softplus(x) }
    sinc(x) { special::sinc(x) }
    bessel_j0(x) { special::bessel_j0(x) }
    bessel_j1(x) { special::bessel_j1(x) }
    ln_beta(a, b) { special::ln_beta(a, b) }
    xlogy(x, y) { special::xlogy(x, y) }
}

#[test]
fn forward_mode_is_accurate() {
    TABLE.check(Differentiation::Forward, inexact_standard_value);
}

#[test]
fn reverse_mode_is_accurate() {
    TABLE.check(Differentiation::Reverse, inexact_standard_value);
}

#[test]
fn every_function_has_reference_rows() {
    TABLE.check_coverage();
}

#[test]
fn special_functions_reach_their_limits_at_infinity() {
    const INF: f64 = f64::INFINITY;
    const FLAT: [f64; 3] = [0.0; 3];
    let limits = [
        ("erf", [-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]),
        ("erfc", [2.0, 0.0, 0.0], FLAT),
        ("normal_cdf", FLAT, [1.0, 0.0, 0.0]),
        ("ln_normal_cdf", [-INF, INF, -1.0], FLAT),
        ("logistic", FLAT, [1.0, 0.0, 0.0]),
        ("softplus", FLAT, [INF, 1.0, 0.0]),
        ("sinc", FLAT, FLAT),
        ("bessel_j0", FLAT, FLAT),
        ("bessel_j1", FLAT, FLAT),
    ];
    for (name, left, right) in limits {
        for mode in MODES {
            for (x, expected) in [(-INF, left), (INF, right)] {
                let results = TABLE.function(name).results(mode, &[x]);
                let found: Vec<f64> = results.into_iter().map(|(_, r)| r).collect();
                // Derivatives are promised only where the value is finite.
                let promised = if expected[0].is_finite() { 3 } else { 1 };
                assert_eq!(
                    found[..promised],
                    expected[..promised],
                    "{name}({x}), {mode:?}"
                );
            }
        }
    }
}

#[test]
fn nan_gives_nan() {
    for function in FUNCTIONS {
        let point = vec![f64::NAN; function.arity];
        let (_, value) = function.results(Differentiation::Forward, &point)[0];
        assert!(value.is_nan(), "{} gives {value}", function.name);
    }
}
