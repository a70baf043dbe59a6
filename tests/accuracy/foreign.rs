//! The stand-ins for other crates' functions, against the values that `foreign.py` writes and
//! against those functions themselves.

use optim::prelude::*;
use optim::special::foreign;
use statrs::function;

use crate::table::{MODES, Table};

const TABLE: Table = Table {
    functions: FUNCTIONS,
    reference: include_str!("foreign.csv"),
};

/// Tells one function from another, and leaves room for the other crate's own error.
const SAME_FUNCTION: f64 = 1e-6;

type Original = fn(&[f64]) -> f64;

/// Makes an objective of each call to a stand-in, and lists the same calls to the `ORIGINALS`.
macro_rules! stand_ins {
    ($($name:ident($($variable:ident),+) = $home:ident::$function:ident $arguments:tt in $($module:ident)::+;)+) => {
        functions! {
            $($name($($variable),+) { optim::special::foreign::$home::$function $arguments })+
        }

        const ORIGINALS: &[(&str, Original)] = &[$((stringify!($name), |point| {
            // An array holds two functions only if they have the same signature.
            let [original, _] = [$($module)::+::$function, foreign::$home::$function];
            let &[$($variable),+] = point else { panic!("a number for each variable") };
            original $arguments
        })),+];
    };
}

stand_ins! {
    libm_sin(x) = libm::sin(x) in libm;
    libm_cos(x) = libm::cos(x) in libm;
    libm_tan(x) = libm::tan(x) in libm;
    libm_asin(x) = libm::asin(x) in libm;
    libm_acos(x) = libm::acos(x) in libm;
    libm_atan(x) = libm::atan(x) in libm;
    libm_sinh(x) = libm::sinh(x) in libm;
    libm_cosh(x) = libm::cosh(x) in libm;
    libm_tanh(x) = libm::tanh(x) in libm;
    libm_asinh(x) = libm::asinh(x) in libm;
    libm_acosh(x) = libm::acosh(x) in libm;
    libm_atanh(x) = libm::atanh(x) in libm;
    libm_exp(x) = libm::exp(x) in libm;
    libm_exp2(x) = libm::exp2(x) in libm;
    libm_exp10(x) = libm::exp10(x) in libm;
    libm_expm1(x) = libm::expm1(x) in libm;
    libm_log(x) = libm::log(x) in libm;
    libm_log2(x) = libm::log2(x) in libm;
    libm_log10(x) = libm::log10(x) in libm;
    libm_log1p(x) = libm::log1p(x) in libm;
    libm_sqrt(x) = libm::sqrt(x) in libm;
    libm_cbrt(x) = libm::cbrt(x) in libm;
    libm_fabs(x) = libm::fabs(x) in libm;
    libm_floor(x) = libm::floor(x) in libm;
    libm_ceil(x) = libm::ceil(x) in libm;
    libm_round(x) = libm::round(x) in libm;
    libm_roundeven(x) = libm::roundeven(x) in libm;
    libm_rint(x) = libm::rint(x) in libm;
    libm_trunc(x) = libm::trunc(x) in libm;
    libm_erf(x) = libm::erf(x) in libm;
    libm_erfc(x) = libm::erfc(x) in libm;
    libm_lgamma(x) = libm::lgamma(x) in libm;
    libm_tgamma(x) = libm::tgamma(x) in libm;
    libm_j0(x) = libm::j0(x) in libm;
    libm_j1(x) = libm::j1(x) in libm;
    libm_y0(x) = libm::y0(x) in libm;
    libm_y1(x) = libm::y1(x) in libm;
    libm_atan2(x, y) = libm::atan2(x, y) in libm;
    libm_pow(x, y) = libm::pow(x, y) in libm;
    libm_hypot(x, y) = libm::hypot(x, y) in libm;
    libm_fmax(x, y) = libm::fmax(x, y) in libm;
    libm_fmin(x, y) = libm::fmin(x, y) in libm;
    libm_fmaximum(x, y) = libm::fmaximum(x, y) in libm;
    libm_fminimum(x, y) = libm::fminimum(x, y) in libm;
    libm_fmaximum_num(x, y) = libm::fmaximum_num(x, y) in libm;
    libm_fminimum_num(x, y) = libm::fminimum_num(x, y) in libm;
    libm_fdim(x, y) = libm::fdim(x, y) in libm;
    libm_fmod(x, y) = libm::fmod(x, y) in libm;
    libm_remainder(x, y) = libm::remainder(x, y) in libm;
    libm_copysign(x, y) = libm::copysign(x, y) in libm;
    libm_nextafter(x, y) = libm::nextafter(x, y) in libm;
    libm_fma(x, y, z) = libm::fma(x, y, z) in libm;
    libm_pow_3(x) = libm::pow(x, 3.0) in libm;
    libm_ldexp(x) = libm::ldexp(x, 5) in libm;
    libm_scalbn(x) = libm::scalbn(x, -900) in libm;
    libm_jn(x) = libm::jn(5, x) in libm;
    libm_jn_minus_2(x) = libm::jn(-2, x) in libm;
    libm_yn(x) = libm::yn(4, x) in libm;
    statrs_erf(x) = statrs::erf(x) in function::erf;
    statrs_erfc(x) = statrs::erfc(x) in function::erf;
    statrs_erf_inv(x) = statrs::erf_inv(x) in function::erf;
    statrs_erfc_inv(x) = statrs::erfc_inv(x) in function::erf;
    statrs_gamma(x) = statrs::gamma(x) in function::gamma;
    statrs_ln_gamma(x) = statrs::ln_gamma(x) in function::gamma;
    statrs_digamma(x) = statrs::digamma(x) in function::gamma;
    statrs_inv_digamma(x) = statrs::inv_digamma(x) in function::gamma;
    statrs_logistic(x) = statrs::logistic(x) in function::logistic;
    statrs_logit(x) = statrs::logit(x) in function::logistic;
    statrs_beta(a, b) = statrs::beta(a, b) in function::beta;
    statrs_ln_beta(a, b) = statrs::ln_beta(a, b) in function::beta;
    statrs_gen_harmonic(m) = statrs::gen_harmonic(20, m) in function::harmonic;
    statrs_polynomial(z, a, b) = statrs::polynomial(z, &[a, b, 3.0]) in function::evaluate;
}

#[test]
fn values_gradients_and_hessians_are_accurate() {
    TABLE.check_coverage();
    for mode in MODES {
        TABLE.check(mode, |_, _| None);
    }
}

#[test]
fn each_stands_in_for_the_function_of_its_name() {
    for (name, original) in ORIGINALS {
        let function = TABLE.function(name);
        for (_, numbers) in TABLE.rows().filter(|(row, _)| row == name) {
            let point = &numbers[..function.arity];
            let (ours, theirs) = (function.value(point), original(point));
            assert!(
                (ours - theirs).abs() <= SAME_FUNCTION * theirs.abs().max(1.0),
                "{name}{point:?} is {ours:e}, not {theirs:e}"
            );
        }
    }
}

#[test]
fn libm_agrees_on_ties_infinities_and_nan() {
    let awkward = [
        f64::NEG_INFINITY,
        -2.5,
        -1.0,
        0.0,
        0.5,
        1.0,
        2.5,
        f64::INFINITY,
        f64::NAN,
    ];
    for (name, original) in ORIGINALS
        .iter()
        .filter(|(name, _)| name.starts_with("libm"))
    {
        let function = TABLE.function(name);
        for point in awkward
            .into_iter()
            .flat_map(|x| awkward.map(|y| [x, y, 1.0]))
        {
            let point = &point[..function.arity];
            let (ours, theirs) = (function.value(point), original(point));
            let same = ours == theirs || (ours.is_nan() && theirs.is_nan());
            assert!(
                same || (ours / theirs - 1.0).abs() <= SAME_FUNCTION,
                "{name}{point:?} is {ours:e}, not {theirs:e}"
            );
        }
    }
}

#[test]
fn inverses_agree_with_statrs_at_the_ends_of_their_domains() {
    let ends: [(&str, &[f64]); 4] = [
        ("statrs_erf_inv", &[-2.0, -1.0, 1.0, 2.0]),
        ("statrs_erfc_inv", &[-1.0, 0.0, 1.0, 2.0, 3.0]),
        ("statrs_logit", &[0.0, 0.5, 1.0]),
        ("statrs_inv_digamma", &[f64::NEG_INFINITY, f64::INFINITY]),
    ];
    for (name, points) in ends {
        let (_, original) = ORIGINALS
            .iter()
            .find(|row| row.0 == name)
            .expect("a listed function");
        let function = TABLE.function(name);
        for &x in points {
            assert_eq!(function.value(&[x]), original(&[x]), "{name}({x})");
        }
        assert!(function.value(&[f64::NAN]).is_nan(), "{name}");
    }
}
