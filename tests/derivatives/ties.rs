//! Points where a comparison of variables ties.

use std::sync::atomic::{AtomicUsize, Ordering};

use optim::nalgebra::Vector2;
use optim::prelude::*;

use crate::{MODES, assert_close};

/// The logistic function as it is usually written to avoid overflow.
#[differentiable]
pub fn sigmoid(z: f64) -> f64 {
    let e = (-z.abs()).exp();
    if z >= 0.0 {
        1.0 / (1.0 + e)
    } else {
        e / (1.0 + e)
    }
}

by_every_route!(a_sigmoid_of_a_falling_argument: |w| sigmoid(1.0 - w), at [1.0] => [-0.25], [0.0]);
by_every_route!(sigmoids_that_no_direction_serves_at_once: |w| sigmoid(w) + 3.0 * sigmoid(-2.0 * w), at [0.0] => [-1.25], [0.0]);
by_every_route!(signum_and_abs: |w| (1.0 - w).signum() * (1.0 - w).abs() - (w - 1.0).signum() * (w - 1.0).abs(), at [1.0] => [-2.0], [0.0]);
by_every_route!(copysign_of_itself: |w| (1.0 - w).copysign(1.0 - w), at [1.0] => [-1.0], [0.0]);
by_every_route!(the_sign_bit: |w| if (-w).is_sign_negative() { -w.abs() } else { w.abs() }, at [0.0] => [-1.0], [0.0]);
by_every_route!(a_tie_at_second_order: |x, y| (-x * x - y * y).abs() * if -x * x - y * y >= 0.0 { 1.0 } else { -1.0 }, at [0.0, 0.0] => [0.0, 0.0], [-2.0, 0.0, 0.0, -2.0]);
by_every_route!(a_shortcut_for_zero: |b, y| if b == 0.0 { y } else { y + b * y }, at [0.0, 3.0] => [3.0, 1.0], [0.0, 1.0, 1.0, 0.0]);
by_every_route!(a_shortcut_for_almost_zero: |b| if b.abs() < 1e-12 { 1.0 } else { b.exp() }, at [0.0] => [1.0], [1.0]);
by_every_route!(a_shortcut_at_second_order: |x, y| if x * x + y * y == 0.0 { 1.0 } else { (x * x + y * y).exp() }, at [0.0, 0.0] => [0.0, 0.0], [2.0, 0.0, 0.0, 2.0]);
by_every_route!(ranges_in_patterns: |w| match -w { ..-1.0 | 2.0.. => 0.0, -1.0..0.0 => -w.abs(), 0.0..=1.0 => w.abs(), _ => 1.0 }, at [0.0] => [-1.0], [0.0]);
by_every_route!(clamp_and_what_it_cuts_off: |x| x.clamp(0.0, 1.0) + (x - 1.0).max(0.0) + sigmoid(x - 1.0), at [1.0] => [1.25], [0.0]);
by_every_route!(a_zero_factor_in_nalgebra: |b| {
    let mut y = Vector2::new(3.0, 4.0).map(|entry: f64| entry + 0.0 * b);
    y.axpy(1.0, &Vector2::new(1.0, 1.0), b);
    y.sum()
}, at [0.0] => [7.0], [0.0]);

by_every_route!(sorting_agrees_with_max: |x, y, z| {
    let mut sorted = [x, y, z];
    sorted.sort_by(|a, b| a.total_cmp(b));
    sorted[2] - x.max(y).max(z) + sorted[0] - z.min(y).min(x) + x
}, at [1.0, 1.0, 1.0] => [1.0, 0.0, 0.0], [0.0; 9]);

// Each of these is continuous on one side only, which is the side that counts.
by_every_route!(a_jump_to_the_right: |x| if x <= 0.0 { 2.0 * x + x.abs() } else { 1.0 + x }, at [0.0] => [1.0], [0.0]);
by_every_route!(a_jump_beside_opposed_ties: |x| sigmoid(x) - sigmoid(-x) + if x > 0.0 { 1.0 } else { 0.0 }, at [0.0] => [0.5], [0.0]);
by_every_route!(asserted_domains: |x, y| {
    assert!(x >= 0.0 && y <= 0.0);
    x.abs() + y.abs() + sigmoid(-x) + sigmoid(y)
}, at [0.0, 0.0] => [0.75, -0.75], [0.0; 4]);
by_every_route!(a_domain_that_is_checked_last: |x, y| {
    let total = sigmoid(x) + 2.0 * sigmoid(-y);
    if x < 0.0 || y < 0.0 { f64::NAN } else { total }
}, at [0.0, 0.0] => [0.25, -0.5], [0.0; 4]);
by_every_route!(an_identity_that_is_asserted: |p| {
    assert!(0.1 * p + 0.7 * p + (1.0 - 0.8 * p) == 1.0);
    p
}, at [0.0] => [1.0], [0.0]);

by_every_route!(a_table_at_a_knot: |x| {
    let table = [0.0, 2.0, 4.0, 6.0];
    let (low, high) = (table[x.floor() as usize], table[x.ceil() as usize]);
    low + (high - low) * x.fract()
}, at [1.0] => [2.0], [0.0]);
by_every_route!(steps_add_up: |x| {
    let whole = (x as i64) as f64 + 2.0 * x.div_euclid(2.0) + 2.0 * ((x + 1.0) / 2.0).round();
    whole + x % 1.0 + x.rem_euclid(2.0) + 2.0 * (x / 2.0).fract() + sigmoid(2.0 - x) + (2.0 - x).ceil() + x.floor()
}, at [2.0] => [2.75], [0.0]);

by_every_route!(an_iteration_to_the_last_bit: |a| {
    let (mut root, mut last) = (1.0, 0.0);
    while root != last {
        (last, root) = (root, 0.5 * (root + a / root));
    }
    root
}, at [4.0] => [0.25], [-1.0 / 32.0]);
by_every_route!(an_iteration_whose_first_guess_is_exact: |a| {
    let mut root = 1.0;
    while (root * root - a).abs() > 1e-12 {
        root = 0.5 * (root + a / root);
    }
    root
}, at [1.0] => [0.5], [-0.25]);
by_every_route!(a_loop_that_only_the_tie_ends: |x| {
    let (mut size, mut doublings) = (x.abs(), 0);
    while size > 0.0 && size < 1.0 {
        (size, doublings) = (2.0 * size, doublings + 1);
    }
    x + size * 0.5_f64.powi(doublings) - x.abs()
}, at [0.0] => [1.0], [0.0]);

#[test]
fn a_refusal_on_one_side_leaves_the_other() {
    #[objective]
    fn cost(x: f64, y: f64) -> Result<f64, String> {
        if x > 0.0 || y < 0.0 {
            return Err("outside".into());
        }
        Ok(x.abs() + 2.0 * y.abs())
    }
    for mode in MODES {
        let gradient = cost.differentiation(mode).gradient([0.0, 0.0]);
        assert_eq!(gradient.as_slice(), [-1.0, 2.0]);
    }
}

#[test]
fn a_long_sort_of_equal_values() {
    #[objective]
    fn squares(x: &[f64]) -> f64 {
        let mut sorted = x.to_vec();
        sorted.sort_by(|a, b| a.partial_cmp(b).unwrap());
        sorted.iter().map(|x| x * x).sum()
    }
    assert_eq!(squares.gradient(vec![1.5; 300]).as_slice(), [3.0; 300]);
}

#[test]
fn a_solve_takes_the_side_that_its_bounds_allow() {
    #[objective]
    fn well(x: f64) -> f64 {
        (x.abs() - 1.0).powi(2)
    }
    #[objective]
    fn fading(w: f64) -> f64 {
        (sigmoid(-2.0 * w) - 0.2).powi(2)
    }
    for mode in MODES {
        let left = well.differentiation(mode).bounds([..=0.0]).minimize(0.0);
        let right = fading.differentiation(mode).bounds([0.0..]).minimize(0.0);
        let expected = [-1.0, std::f64::consts::LN_2];
        assert_close(&[left.unwrap().x, right.unwrap().x], &expected, 1e-7);
    }
}

#[test]
fn ties_in_the_blocks_of_a_long_sum() {
    #[objective]
    fn cost(w: &[f64]) -> f64 {
        optim::sum(0..2100, |i| match i {
            5 => sigmoid(w[0]),
            1500 => sigmoid(-3.0 * w[0]) * w[1],
            2099 if w[1] != 2.0 => (w[1] - 2.0).exp_m1(),
            _ => 0.0,
        })
    }
    #[objective]
    fn without_abs(w: &[f64]) -> f64 {
        optim::sum(
            0..2100,
            |i| if i == 2099 && w[0] != 0.0 { w[0] } else { 0.0 },
        )
    }
    for found in routes!(cost, [0.0, 2.0], 1.5) {
        found.assert(&[-1.25, 1.5], &[0.0, -0.75, -0.75, 1.0]);
    }
    for found in routes!(without_abs, [0.0], 0.0) {
        found.assert(&[1.0], &[0.0]);
    }
}

#[test]
fn ties_that_recur_at_every_point_cost_a_solve_few_runs() {
    #[differentiable]
    fn ramp(t: f64) -> f64 {
        if t > 0.0 { t.abs() } else { t.max(0.0) }
    }
    fn count(runs: &AtomicUsize) {
        runs.fetch_add(1, Ordering::Relaxed);
    }
    #[objective]
    fn cost(x: f64, y: f64, #[data] t: f64, runs: &AtomicUsize) -> f64 {
        count(runs);
        (1.0 - x).powi(2) + 100.0 * (y - x * x).powi(2) + ramp(t) + ramp(t * x)
    }
    for mode in MODES {
        let runs = AtomicUsize::new(0);
        let problem = cost.with(0.0, &runs).differentiation(mode);
        let minimum = problem.minimize([-1.2, 1.0]).unwrap();
        assert_close(&minimum.x, &[1.0, 1.0], 1e-7);
        // One careful run for the gradients, and one for the Hessians.
        assert!(
            runs.load(Ordering::Relaxed) <= minimum.evaluations + 2,
            "{mode:?}"
        );
    }
}

#[test]
fn a_product_of_matrices_runs_once() {
    fn count(runs: &AtomicUsize) {
        runs.fetch_add(1, Ordering::Relaxed);
    }
    #[objective]
    fn cost(x: f64, y: f64, runs: &AtomicUsize) -> f64 {
        count(runs);
        let matrix = optim::nalgebra::Matrix2::new(x, 0.0, y, 1.0);
        (matrix * matrix * Vector2::new(1.0, 0.0)).sum()
    }
    for mode in MODES {
        let runs = AtomicUsize::new(0);
        let gradient = cost.with(&runs).differentiation(mode).gradient([2.0, 0.0]);
        assert_eq!(
            (gradient.as_slice(), runs.into_inner()),
            (&[4.0, 3.0][..], 1)
        );
    }
}
