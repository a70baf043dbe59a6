//! Sizes, and the tape under branches, nesting, panics and threads.

use std::panic::catch_unwind;

use optim::prelude::*;

use crate::{MODES, assert_close};

#[objective]
pub fn chain(x: &[f64]) -> f64 {
    x.windows(2)
        .map(|pair| (1.0 - pair[0]).powi(2) + 100.0 * (pair[1] - pair[0] * pair[0]).powi(2))
        .sum()
}

pub fn point(n: usize) -> Vec<f64> {
    (0..n).map(|i| (i as f64).sin()).collect()
}

fn chain_gradient(x: &[f64]) -> Vec<f64> {
    let mut gradient = vec![0.0; x.len()];
    for i in 1..x.len() {
        let gap = x[i] - x[i - 1] * x[i - 1];
        gradient[i - 1] += -2.0 * (1.0 - x[i - 1]) - 400.0 * x[i - 1] * gap;
        gradient[i] += 200.0 * gap;
    }
    gradient
}

#[test]
fn slices_of_any_length() {
    for n in (0..40).chain([100, 257]) {
        for mode in MODES {
            assert_close(
                chain.differentiation(mode).gradient(point(n)).as_slice(),
                &chain_gradient(&point(n)),
                1e-14,
            );
        }
    }
    assert_eq!(chain.hessian([0.0; 0]).len(), 0);
}

#[test]
fn fixed_sizes_beyond_the_lanes() {
    #[objective]
    fn fixed(x: &[f64; 21]) -> f64 {
        chain(x)
    }
    let x: [f64; 21] = point(21).try_into().unwrap();
    for mode in MODES {
        let problem = fixed.differentiation(mode);
        assert_close(problem.gradient(x).as_slice(), &chain_gradient(&x), 1e-14);
        let hessian = problem.hessian(x);
        assert_close(
            &[
                hessian[(20, 19)],
                hessian[(19, 20)],
                hessian[(20, 20)],
                hessian[(20, 0)],
            ],
            &[-400.0 * x[19], -400.0 * x[19], 200.0, 0.0],
            1e-14,
        );
    }
}

#[test]
fn a_hundred_thousand_variables() {
    let x = point(100_000);
    assert_close(chain.gradient(&x).as_slice(), &chain_gradient(&x), 1e-14);
}

#[cfg(feature = "sparse")]
#[test]
fn the_sparse_pattern_is_found() {
    #[objective]
    fn far_pairs(x: &[f64]) -> f64 {
        x.iter().zip(x.iter().rev()).map(|(a, b)| a * b).sum()
    }
    assert_eq!(chain.sparse_hessian(vec![0.5; 1000]).nnz(), 3 * 1000 - 2);
    let hessian = far_pairs.sparse_hessian(point(1000));
    assert_eq!(hessian.nnz(), 1000);
    assert!(
        hessian
            .triplet_iter()
            .all(|(row, column, &value)| row + column == 999 && value == 2.0)
    );
}

#[test]
fn nothing_recorded_at_one_point_is_assumed_at_another() {
    #[objective]
    fn kinked(x: f64, y: f64) -> f64 {
        if x > 0.0 { x * y } else { x * x }
    }
    let problem = kinked.differentiation(Differentiation::Reverse);
    for _ in 0..2 {
        assert_eq!(problem.hessian([1.0, 2.0]).as_slice(), [0.0, 1.0, 1.0, 0.0]);
        assert_eq!(
            problem.hessian([-1.0, 2.0]).as_slice(),
            [2.0, 0.0, 0.0, 0.0]
        );
    }
}

#[test]
fn a_recording_may_interrupt_another() {
    fn inner_slope(at: &[f64]) -> f64 {
        let problem = chain.differentiation(Differentiation::Reverse);
        problem.gradient(at)[1] + problem.hessian(at)[(1, 1)]
    }
    #[objective]
    fn outer(x: f64, y: f64) -> f64 {
        let before = x * y;
        before * inner_slope(&[0.0, 1.0]) + x * y
    }
    let problem = outer.differentiation(Differentiation::Reverse);
    assert_eq!(
        problem.gradient([2.0, 3.0]).as_slice(),
        [401.0 * 3.0, 401.0 * 2.0]
    );
    assert_eq!(problem.hessian([2.0, 3.0])[(0, 1)], 401.0);
}

#[test]
fn a_panic_leaves_the_tape_usable() {
    #[objective]
    fn fragile(x: f64, y: f64) -> f64 {
        let product = x * y;
        assert!(product > 0.0, "a negative product");
        product
    }
    let problem = || fragile.differentiation(Differentiation::Reverse);
    assert!(catch_unwind(|| problem().gradient([-1.0, 1.0])).is_err());
    assert!(catch_unwind(|| problem().hessian([-1.0, 1.0])).is_err());
    assert_eq!(problem().gradient([2.0, 3.0]).as_slice(), [3.0, 2.0]);
    assert_eq!(problem().hessian([2.0, 3.0])[(1, 0)], 1.0);
}

#[test]
fn threads_have_their_own_tapes() {
    std::thread::scope(|scope| {
        for n in 50..54 {
            scope.spawn(move || {
                for _ in 0..50 {
                    assert_close(
                        chain.gradient(point(n)).as_slice(),
                        &chain_gradient(&point(n)),
                        1e-14,
                    );
                }
            });
        }
    });
}

#[test]
#[should_panic(expected = "`gradient` has 1 entries, but this function and point need 2")]
fn a_short_buffer_is_named() {
    chain.gradient_into(&[0.0, 0.0], &mut [0.0]);
}
