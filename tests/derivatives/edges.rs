//! Points where a naive chain rule gives NaN, or a wrong number.

use std::f64::consts::LN_2;

use optim::prelude::*;
use optim::special::{log_sum_exp, sinc};

use crate::{MODES, assert_close};

const INF: f64 = f64::INFINITY;
const NAN: f64 = f64::NAN;
/// The expected values below are given to 11 digits or more.
const TOLERANCE: f64 = 1e-10;

/// A test of `|variables| body` at a point: its value, its gradient and, if given, its Hessian.
macro_rules! edge {
    ($name:ident: |$($x:ident),+| $body:expr, at $point:expr => $value:expr, $gradient:expr $(, $hessian:expr)?) => {
        #[test]
        fn $name() {
            #[objective]
            fn cost($($x: f64),+) -> f64 {
                $body
            }
            let n = $point.len();
            for mode in MODES {
                let problem = cost.differentiation(mode);
                let (mut gradient, mut hessian) = (vec![NAN; n], vec![NAN; n * n]);
                assert_close(&[problem.gradient_into(&$point, &mut gradient)], &[$value], TOLERANCE);
                assert_close(&gradient, &$gradient, TOLERANCE);
                assert_close(&[problem.hessian_into(&$point, &mut gradient, &mut hessian)], &[$value], TOLERANCE);
                assert_close(&gradient, &$gradient, TOLERANCE);
                $(assert_close(&hessian, &$hessian, TOLERANCE);)?
            }
        }
    };
}

edge!(power_two_and_a_half_at_zero: |x| x.powf(2.5), at [0.0] => 0.0, [0.0], [0.0]);
edge!(power_two_at_zero: |x| x.powf(2.0), at [0.0] => 0.0, [0.0], [2.0]);
edge!(power_one_at_zero: |x| x.powf(1.0), at [0.0] => 0.0, [1.0], [0.0]);
edge!(power_zero_at_zero: |x| x.powf(0.0), at [0.0] => 1.0, [0.0], [0.0]);
edge!(power_one_and_a_half_at_zero: |x| x.powf(1.5), at [0.0] => 0.0, [0.0], [INF]);
edge!(integer_powers_at_zero: |x| x.powi(0) + x.powi(1) + x.powi(2) + x.powi(3), at [0.0] => 1.0, [1.0], [2.0]);
edge!(negative_base_with_constant_exponent: |x| x.powf(3.0), at [-2.0] => -8.0, [12.0], [-12.0]);
edge!(negative_base_with_variable_exponent: |x| (-3.0_f64).powf(x), at [2.0] => 9.0, [NAN], [NAN]);
edge!(tiny_reciprocal: |x| x.powf(-1.0), at [1e-80] => 1e80, [-1e160], [2e240]);
edge!(huge_reciprocal: |x| x.powi(-1), at [1e90] => 1e-90, [-1e-180], [2e-270]);
edge!(hypot_of_huge_sides: |x, y| x.hypot(y), at [3e200, 4e200] => 5e200, [0.6, 0.8]);
edge!(hypot_at_the_origin: |x, y| x.hypot(y), at [0.0, 0.0] => 0.0, [0.0, 0.0]);
edge!(atan2_on_an_axis: |x, y| y.atan2(x), at [0.0, 2.0] => std::f64::consts::FRAC_PI_2, [-0.5, 0.0], [0.0, 0.25, 0.25, 0.0]);
edge!(tanh_at_400: |x| x.tanh(), at [400.0] => 1.0, [0.0], [0.0]);
edge!(tanh_at_800: |x| x.tanh(), at [800.0] => 1.0, [0.0], [0.0]);

const TAIL: f64 = 1.915_169_596_7e-174;
edge!(logistic_in_the_tail: |x| 1.0 / (1.0 + (-x).exp()), at [-400.0] => TAIL, [TAIL], [TAIL]);
edge!(logistic_by_recip: |x| (1.0 + (-x).exp()).recip(), at [-400.0] => TAIL, [TAIL], [TAIL]);
edge!(logistic_by_power: |x| (1.0 + (-x).exp()).powi(-1), at [-400.0] => TAIL, [TAIL], [TAIL]);
edge!(logistic_past_overflow: |x| 1.0 / (1.0 + (-x).exp()), at [-800.0] => 0.0, [0.0], [0.0]);
edge!(scaled_logistic_past_overflow: |a, x| a + a / (1.0 + a * (-x).exp()), at [2.0, -800.0] => 2.0, [1.0, 0.0], [0.0; 4]);
edge!(gompertz_past_overflow: |x| x + (-x.exp()).exp(), at [800.0] => 800.0, [1.0], [0.0]);
edge!(softplus_written_naively: |x| (1.0 + x.exp()).ln(), at [400.0] => 400.0, [1.0]);

edge!(infinite_slope_stays_in_its_lane: |x, y| x.sqrt() + y * y, at [0.0, 1.0] => 1.0, [INF, 2.0], [-INF, 0.0, 0.0, 2.0]);
edge!(infinite_slope_of_an_unused_value: |x| { let _root = x.sqrt(); 2.0 * x }, at [0.0] => 0.0, [2.0], [0.0]);
edge!(infinite_slope_on_the_losing_side: |x, y| (x * y).sqrt().max(y), at [0.0, 1.0] => 1.0, [0.0, 1.0], [0.0; 4]);
edge!(vanishing_factor_hides_an_infinite_slope: |x| x * x.sqrt(), at [0.0] => 0.0, [0.0]);
edge!(squared_norm_at_the_origin: |x, y| (x * x + y * y).sqrt().powi(2) - 2.0 * x, at [0.0, 0.0] => 0.0, [-2.0, 0.0]);

// These have finite derivatives that the chain rule cannot reach; NaN says so, where 0 would mislead.
edge!(pole_inside_a_smooth_function: |x| 1.0 / (1.0 + 1.0 / x), at [0.0] => 0.0, [NAN]);
edge!(square_of_a_root: |x| x.sqrt().powi(2), at [0.0] => 0.0, [NAN]);

edge!(softplus_at_a_tie: |x| x.max(0.0) + (1.0 + (-x.abs()).exp()).ln(), at [0.0] => LN_2, [0.5], [0.25]);
edge!(softplus_at_a_reversed_tie: |x| 0.0_f64.max(x) + (1.0 + (-x.abs()).exp()).ln(), at [0.0] => LN_2, [0.5], [0.25]);
edge!(mirrored_softplus_at_a_tie: |x| (-x).max(0.0) + (-x.abs()).exp().ln_1p(), at [0.0] => LN_2, [-0.5], [0.25]);
edge!(softplus_by_min_at_a_tie: |x| -x.min(0.0) + (-x.abs()).exp().ln_1p(), at [0.0] => LN_2, [-0.5], [0.25]);
edge!(max_and_min_add_up_at_a_tie: |x, y| x.max(y) + y.min(x), at [1.0, 1.0] => 2.0, [1.0, 1.0], [0.0; 4]);
edge!(max_is_mean_plus_half_gap_at_a_tie: |x, y| 2.0 * x.max(y) - (y - x).abs(), at [1.0, 1.0] => 2.0, [1.0, 1.0], [0.0; 4]);
edge!(signed_logarithm_at_a_tie: |w| (1.0 - w).signum() * (1.0 - w).abs().ln_1p(), at [1.0] => 0.0, [-1.0]);
edge!(clamp_at_its_limits: |x, y| x.clamp(0.0, 1.0) + y.clamp(0.0, 1.0), at [0.0, 1.0] => 1.0, [1.0, 1.0]);

edge!(sinc_at_zero: |x| sinc(x), at [0.0] => 1.0, [0.0], [-1.0 / 3.0]);
edge!(log_sum_exp_at_a_tie: |x, y| log_sum_exp(&[x, y]), at [800.0, 800.0] => 800.0 + LN_2, [0.5, 0.5], [0.25, -0.25, -0.25, 0.25]);
edge!(log_sum_exp_in_the_tail: |x, y| log_sum_exp(&[x, y, -INF]), at [-400.0, 0.0] => TAIL, [TAIL, 1.0], [TAIL, -TAIL, -TAIL, TAIL]);

edge!(remainders: |x, y| x % y + (-x).rem_euclid(y), at [7.0, 2.0] => 2.0, [0.0, 1.0], [0.0; 4]);
edge!(steps_are_flat: |x| x.floor() + x.ceil() + x.round() + x.trunc() + x.signum() + x.fract(), at [2.25] => 10.25, [1.0], [0.0]);

#[test]
fn a_power_law_through_zero_data() {
    #[objective]
    fn cost(a: f64, p: f64, t: &[f64], y: &[f64]) -> f64 {
        t.iter()
            .zip(y)
            .map(|(t, y)| (a * t.powf(p) - y).powi(2))
            .sum()
    }
    let problem = cost.with(&[0.0, 1.0, 4.0], &[0.0, 2.0, 16.0]);
    for mode in MODES {
        let mut gradient = [0.0; 2];
        assert_eq!(
            problem
                .clone()
                .differentiation(mode)
                .gradient_into(&[1.0, 1.0], &mut gradient),
            145.0
        );
        assert_close(&gradient, &[-98.0, -133.084_258_667_5], TOLERANCE);
    }
    assert_close(
        &problem.minimize([1.0, 1.0]).unwrap().x,
        &[2.0, 1.5],
        TOLERANCE,
    );
}

#[test]
fn data_cannot_poison_a_derivative() {
    #[differentiable]
    fn root(c: f64, _x: f64) -> f64 {
        c.sqrt()
    }
    #[objective]
    fn cost(x: f64, #[data] c: f64, variant: usize) -> f64 {
        (x - 1.0).powi(2)
            + match variant {
                0 => x * c.sqrt(),
                1 => x * root(c, x),
                2 => (c * x).sqrt(),
                3 => (x * c.ln()).exp(),
                4 => 1.0 / (1.0 + (x / c).powi(2)),
                _ => c * (x - 3.0).sqrt(),
            }
    }
    for (variant, mode) in (0..6).flat_map(|variant| MODES.map(|mode| (variant, mode))) {
        let problem = cost.with(0.0, variant).differentiation(mode);
        let along = problem.directional(3.0, 1.0);
        assert_eq!(
            [along.value, along.slope, along.curvature],
            [4.0, 4.0, 2.0],
            "variant {variant}"
        );
        assert_eq!(
            [problem.gradient(3.0)[0], problem.hessian(3.0)[0]],
            [4.0, 2.0],
            "variant {variant}, {mode:?}"
        );
    }
}
