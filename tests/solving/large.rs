//! Many variables: banded, dense and matrix-free.

use optim::ErrorKind;
use optim::prelude::*;

use crate::common::{assert_close, expect_error, methods, rosenbrock};

/// The least of each `term` is at 1, and a dense coupling that vanishes there may be added.
#[objective]
fn many(x: &[f64], term: Term, coupled: bool) -> f64 {
    let last = x[x.len() - 1];
    let bowl: f64 = x[..x.len() - 1].iter().map(|x| (x - 1.0).powi(2)).sum();
    let drift: f64 = x[..x.len() - 1].iter().map(|x| x - 1.0).sum();
    let own = match term {
        Term::Saddle => (last * last - 1.0).powi(2),
        Term::Inflection => last.powi(4) * 0.75 - last.powi(3),
        Term::Unused => 0.0,
        Term::Fading => (-last).exp(),
    };
    bowl + own
        + if coupled {
            drift.powi(2) / x.len() as f64
        } else {
            0.0
        }
}

#[derive(Clone, Copy)]
enum Term {
    Saddle,
    Inflection,
    Unused,
    Fading,
}

/// Enough for every choice that goes by size, and few enough for dense factorisations in a debug build.
const N: usize = 200;

#[test]
fn one_bad_variable_among_hundreds_is_found() {
    for method in methods() {
        for coupled in [false, true] {
            let solve = |term| {
                many.with(term, coupled)
                    .using(method)
                    .minimize(vec![0.0; N])
            };
            assert_close(&[solve(Term::Saddle).unwrap().x[N - 1].abs()], &[1.0], 1e-9);
            assert_close(&solve(Term::Inflection).unwrap().x, &[1.0; N], 1e-9);
            assert!(!solve(Term::Unused).unwrap().isolated);
            expect_error(solve(Term::Fading), ErrorKind::NoMinimum, "x[199]");
        }
    }
}

#[test]
fn a_saddle_across_all_variables_is_left() {
    /// Curves down along (1, 1, ..) alone, and is least where every variable is ±1.
    #[objective]
    fn collective(x: &[f64]) -> f64 {
        let mean = x.iter().sum::<f64>() / x.len() as f64;
        x.iter().map(|x| (x - mean).powi(2)).sum::<f64>() + (mean * mean - 1.0).powi(2)
    }
    for method in methods() {
        let min = collective.using(method).minimize(vec![0.0; N]).unwrap();
        assert!(min.value < 1e-20 && min.isolated, "{min}");
    }
}

/// A string under a load: -u'' = 2 on [0, 1]. With fixed ends, u = t (1 - t) exactly at the nodes.
#[objective]
fn string(u: &[f64], fixed_ends: bool) -> f64 {
    let h = 1.0 / (u.len() + 1) as f64;
    let stretch: f64 = u.windows(2).map(|u| (u[1] - u[0]).powi(2)).sum();
    if !fixed_ends {
        return stretch;
    }
    let ends = u[0].powi(2) + u[u.len() - 1].powi(2);
    (stretch + ends) / (2.0 * h) - 2.0 * h * u.iter().sum::<f64>()
}

#[test]
fn the_default_solves_a_banded_problem_in_a_few_newton_steps() {
    let n = 20_000;
    let min = string.with(true).minimize(vec![0.0; n]).unwrap();
    let nodes = (1..=n).map(|i| i as f64 / (n + 1) as f64);
    assert_close(
        &min.x,
        &nodes.map(|t| t * (1.0 - t)).collect::<Vec<_>>(),
        1e-8,
    );
    assert!(min.method == "Newton" && min.evaluations < 10, "{min}");
}

#[test]
fn a_long_valley_is_flagged() {
    for method in methods() {
        let start: Vec<f64> = (0..60).map(|i| f64::from(i).sin()).collect();
        let min = string.with(false).using(method).minimize(start).unwrap();
        assert!(min.value < 1e-20 && !min.isolated, "{min}");
    }
}

#[test]
fn a_slope_along_a_slanting_valley_has_no_minimum() {
    #[objective]
    fn slanting(x: &[f64], fading: bool) -> f64 {
        let walls: f64 = x
            .windows(2)
            .map(|x| (1.1 * x[1] - x[0] - 1.0).powi(2))
            .sum();
        let along: f64 = x.iter().sum();
        walls + if fading { (-along).exp() } else { along }
    }
    // Newton-CG creeps down the fading one until its iterations run out.
    for method in methods().filter(|&method| method != NewtonCg::default().into()) {
        for fading in [false, true] {
            let problem = slanting.with(fading).using(method).max_iterations(5000);
            expect_error(
                problem.minimize(vec![0.0; 20]),
                ErrorKind::NoMinimum,
                "no minimum",
            );
        }
    }
}

#[test]
fn many_bounds_become_active_together() {
    for method in methods() {
        let min = string
            .with(true)
            .using(method)
            .bound("u", ..=0.09)
            .minimize(vec![0.0; 99])
            .unwrap();
        // The string leaves the ceiling where the parabola t (0.6 - t) touches it, at t = 0.3.
        let shape = |i: i32| (f64::from(i.min(100 - i)) / 100.0).min(0.3);
        let expected: Vec<f64> = (1..100).map(shape).map(|t| t * (0.6 - t)).collect();
        assert_close(&min.x, &expected, 1e-8);
    }
}

#[test]
fn a_chain_of_valleys_is_followed() {
    for method in methods() {
        let min = rosenbrock.using(method).minimize(vec![0.5; 40]).unwrap();
        assert_close(&min.x, &[1.0; 40], 1e-8);
    }
}

#[test]
fn the_default_avoids_a_matrix_that_is_dense_and_large() {
    let min = many
        .with(Term::Saddle, true)
        .minimize(vec![3.0; 5000])
        .unwrap();
    assert_eq!(min.method, "L-BFGS");
    assert!(min.value < 1e-20);
}

#[test]
fn a_dense_method_refuses_to_pass_the_memory_limit() {
    let start = vec![0.0; 20_000];
    let problem = many.with(Term::Saddle, true);
    for method in [Method::from(Bfgs::default()), Newton::default().into()] {
        let result = problem.clone().using(method).minimize(&start);
        expect_error(
            result,
            ErrorKind::MemoryLimit,
            "limit of 1.0 GiB; use `Lbfgs`",
        );
    }
    let small = rosenbrock.max_memory(16);
    assert_close(&small.minimize([-1.2, 1.0]).unwrap().x, &[1.0, 1.0], 1e-8);
    expect_error(
        small.using(Bfgs::default()).minimize([0.0, 0.0]),
        ErrorKind::MemoryLimit,
        "32 bytes",
    );
}

/// Each variable is tied to a far one, so the envelope is full although the Hessian is sparse.
#[test]
fn a_sparse_hessian_need_not_be_banded() {
    #[objective]
    fn folded(x: &[f64]) -> f64 {
        let ties = x.iter().zip(x.iter().rev()).map(|(a, b)| (a - b).powi(2));
        ties.sum::<f64>() + x.iter().map(|x| (x * x - 1.0).powi(2)).sum::<f64>()
    }
    const N: usize = 4000;
    // Room for the sparse factor, but not for the envelope.
    let problem = folded.using(Newton::default()).max_memory(4 << 20);
    for start in [2.0, 0.1] {
        let min = problem.minimize(vec![start; N]).unwrap();
        assert_close(&min.x, &[1.0; N], 1e-12);
        assert!(min.isolated);
    }

    // With its partner held at 2, a variable is least where x³ = 2.
    let min = problem.fix(0).minimize(vec![2.0; N]).unwrap();
    assert_close(&[min.x[1], min.x[N - 1]], &[1.0, 2.0_f64.cbrt()], 1e-12);
    assert_eq!(folded.minimize(vec![2.0; N]).unwrap().method, "Newton");
}

/// Far from the origin the springs are stiff beside the coordinates, and near it some of those are tiny.
#[test]
fn variables_close_to_zero_among_large_ones_pass_the_cheap_check() {
    #[objective]
    fn chain(x: &[f64], places: &[f64]) -> f64 {
        let gap = |i: usize| x[i] - places[i];
        let own: f64 = (0..x.len()).map(|i| gap(i).powi(2)).sum();
        own + (1..x.len())
            .map(|i| (gap(i) - gap(i - 1)).exp() - gap(i) + gap(i - 1))
            .sum::<f64>()
    }
    let places: Vec<f64> = (0..40)
        .map(|i| if i % 2 == 0 { 1e3 } else { 1e-3 })
        .collect();
    let start: Vec<f64> = places.iter().map(|place| place * 1.001).collect();
    let min = chain
        .with(&places)
        .using(Newton::default())
        .minimize(start)
        .unwrap();
    assert_close(&min.x, &places, 1e-9);
    assert!(
        min.isolated && min.evaluations <= min.iterations + 5,
        "{min}"
    );
}

/// By symmetry the answer is zero along a diagonal, and the area is a long sum with its own noise.
#[test]
fn variables_that_end_at_zero_do_not_prolong_a_matrix_free_solve() {
    #[objective]
    fn area(x: &[f64], side: usize) -> f64 {
        let h = 1.0 / (side + 1) as f64;
        let edge = |k: usize| k as f64 * h * (1.0 - k as f64 * h);
        let height = |i: usize, j: usize| match (i % (side + 1), j % (side + 1)) {
            (0, _) => edge(j),
            (_, 0) => -edge(i),
            _ => x[(i - 1) * side + j - 1],
        };
        let mut total = 0.0;
        for (i, j) in (0..=side).flat_map(|i| (0..=side).map(move |j| (i, j))) {
            let (down, right) = (
                height(i + 1, j) - height(i, j),
                height(i, j + 1) - height(i, j),
            );
            total += (down * down + right * right + h * h).sqrt();
        }
        total
    }
    const SIDE: usize = 16;
    let min = area
        .with(SIDE)
        .using(NewtonCg::default())
        .minimize(vec![0.0; SIDE * SIDE])
        .unwrap();
    assert!(
        min.x
            .iter()
            .step_by(SIDE + 1)
            .all(|height| height.abs() < 1e-10)
    );
    // The cheap check costs a gradient or two; the thorough one, dozens of calls.
    assert!(
        min.isolated && min.evaluations <= 2 * min.iterations + 4,
        "{min}"
    );
}
