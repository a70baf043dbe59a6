//! Every smooth function and its first two derivatives against the high-precision values that
//! `reference.py` writes.

use optim::prelude::*;
use optim::{Differentiation, special};

/// The relative accuracy promised for values and derivatives alike.
const TOLERANCE: f64 = 1e-13;

const REFERENCE: &str = include_str!("reference.csv");

/// `f64`'s own `acosh` near 1 and `atanh` near -1 lose digits. An objective's value is that of the
/// plain function to the bit, so these two are held to the standard library's value instead.
fn inexact_standard_value(name: &str, x: f64) -> Option<f64> {
    match name {
        "acosh" => Some(x.acosh()),
        "atanh" => Some(x.atanh()),
        _ => None,
    }
}

struct Function {
    name: &'static str,
    arity: usize,
    hessian_into: fn(Differentiation, &[f64], &mut [f64], &mut [f64]) -> f64,
}

/// Makes an objective of each formula, and lists them all in `FUNCTIONS`.
macro_rules! functions {
    ($($name:ident($($argument:ident),+) $body:block)+) => {
        $(
            #[objective]
            fn $name($($argument: f64),+) -> f64 $body
        )+

        const FUNCTIONS: &[Function] = &[$(Function {
            name: stringify!($name),
            arity: [$(stringify!($argument)),+].len(),
            hessian_into: |mode, x, g, h| $name.differentiation(mode).hessian_into(x, g, h),
        }),+];
    };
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

impl Function {
    /// The value, the gradient and the upper triangle of the Hessian, each with its label.
    fn results(&self, mode: Differentiation, point: &[f64]) -> Vec<(String, f64)> {
        let n = self.arity;
        let (mut g, mut h) = (vec![f64::NAN; n], vec![f64::NAN; n * n]);
        let value = (self.hessian_into)(mode, point, &mut g, &mut h);
        let mut results = vec![("value".to_owned(), value)];
        results.extend((0..n).map(|i| (format!("g[{i}]"), g[i])));
        for i in 0..n {
            results.extend((i..n).map(|j| (format!("h[{i}, {j}]"), h[i * n + j])));
        }
        results
    }
}

fn function(name: &str) -> &'static Function {
    FUNCTIONS
        .iter()
        .find(|f| f.name == name)
        .expect("a listed function")
}

fn rows() -> impl Iterator<Item = (&'static str, Vec<f64>)> {
    REFERENCE.lines().map(|line| {
        let (name, numbers) = line.split_once(',').expect("a name, then numbers");
        (
            name,
            numbers
                .split(',')
                .map(|n| n.parse().expect("a number"))
                .collect(),
        )
    })
}

fn check_every_row(mode: Differentiation) {
    let mut failures = Vec::new();
    for (name, mut numbers) in rows() {
        let function = function(name);
        if let Some(value) = inexact_standard_value(name, numbers[0]) {
            numbers[function.arity] = value;
        }
        let (point, expected) = numbers.split_at(function.arity);
        let results = function.results(mode, point);
        assert_eq!(
            results.len(),
            expected.len(),
            "{name}{point:?}: the row's length"
        );
        for ((label, found), expected) in results.into_iter().zip(expected) {
            let close = (found - expected).abs() <= TOLERANCE * expected.abs();
            if !close {
                failures.push(format!(
                    "{name}{point:?}: {label} is {found:e}, not {expected:e}"
                ));
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{} wrong:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

#[test]
fn forward_mode_is_accurate() {
    check_every_row(Differentiation::Forward);
}

#[test]
fn reverse_mode_is_accurate() {
    check_every_row(Differentiation::Reverse);
}

#[test]
fn every_function_has_reference_rows() {
    for Function { name, .. } in FUNCTIONS {
        assert!(rows().any(|(row, _)| row == *name), "no rows for {name}");
    }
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
        for mode in [Differentiation::Forward, Differentiation::Reverse] {
            for (x, expected) in [(-INF, left), (INF, right)] {
                let results = function(name).results(mode, &[x]);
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
