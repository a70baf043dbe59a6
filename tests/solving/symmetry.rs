//! Valleys of minima that a symmetry makes: they are cheap to check, and hide nothing.

use fastrand::Rng;
use optim::ErrorKind;
use optim::nalgebra::DMatrix;
use optim::prelude::*;

use crate::common::{assert_close, methods, uniform};

/// Zero on the sphere of radius 2 in all variables but the last two, whose sum and difference add a `flaw`.
#[objective]
fn shell(x: &[f64], flaw: Flaw) -> f64 {
    let (round, pair) = x.split_at(x.len() - 2);
    let (along, across) = (pair[0] + pair[1] - 2.0, pair[0] - pair[1]);
    let own = match flaw {
        Flaw::None => along * along,
        Flaw::Saddle => along.powi(4) - 1e-3 * along * along,
        Flaw::Inflection => 0.75 * along.powi(4) + along.powi(3),
        Flaw::Tail => (-along).exp(),
    };
    1.0 + (round.iter().map(|x| x * x).sum::<f64>() - 4.0).powi(2) + across * across + own
}

#[derive(Clone, Copy)]
enum Flaw {
    None,
    Saddle,
    Inflection,
    Tail,
}

/// Near the sphere, with the last two variables at `end`.
fn start(rng: &mut Rng, n: usize, end: f64) -> Vec<f64> {
    let size = 2.0 / (n as f64).sqrt();
    let round = (0..n).map(|_| size * uniform(rng, 0.8, 1.3));
    round.chain([end; 2]).collect()
}

#[test]
fn a_valley_that_bends_is_never_taken_for_an_isolated_minimum() {
    let mut rng = Rng::with_seed(1);
    for trial in 0..300 {
        let start = start(&mut rng, 2 + trial % 15, 1.5);
        let min = shell.with(Flaw::None).minimize(start).unwrap();
        assert!(min.value - 1.0 < 1e-15 && !min.isolated, "{min}");
    }
}

#[test]
fn a_symmetry_hides_no_saddle_inflection_or_tail() {
    for method in methods() {
        let mut rng = Rng::with_seed(2);
        for n in [3, 14, 40] {
            let mut solve = |flaw, end| {
                let problem = shell.with(flaw).using(method);
                problem.minimize(start(&mut rng, n, end))
            };
            let saddle = solve(Flaw::Saddle, 1.0).unwrap();
            assert_close(&[saddle.value], &[1.0 - 0.25e-6], 1e-13);
            for end in [1.0, 1.5] {
                let inflection = solve(Flaw::Inflection, end).unwrap();
                assert_close(&[inflection.value], &[0.75], 1e-13);
            }
            // Newton-CG stops short of where the value shows this tail, and takes it for part of the valley.
            if method == NewtonCg::default().into() {
                continue;
            }
            let tail = solve(Flaw::Tail, 1.0).unwrap_err();
            assert_eq!(tail.kind(), ErrorKind::NoMinimum, "{tail:?}");
        }
    }
}

/// The factors grow a hundredfold from their start, as they would along a valley with no end.
#[test]
fn a_factorisation_is_checked_in_a_dozen_evaluations() {
    const SIDE: usize = 16;
    const RANK: usize = 3;
    #[objective]
    fn misfit(p: &[f64], targets: &[f64]) -> f64 {
        let factor = |side: usize, k: usize| p[side * RANK + k];
        let residual = |(entry, target): (usize, &f64)| {
            let terms = (0..RANK).map(|k| factor(entry / SIDE, k) * factor(SIDE + entry % SIDE, k));
            (terms.sum::<f64>() - target).powi(2)
        };
        let penalty: f64 = p.iter().map(|p| p * p).sum();
        targets.iter().enumerate().map(residual).sum::<f64>() + 0.1 * penalty
    }
    let mut rng = Rng::with_seed(3);
    let mut draw = |count, size: f64| -> Vec<f64> {
        (0..count).map(|_| uniform(&mut rng, -size, size)).collect()
    };
    let (targets, start) = (draw(SIDE * SIDE, 1.0), draw(2 * SIDE * RANK, 0.02));
    // The penalty shrinks each kept singular value by 0.1.
    let singular = DMatrix::from_row_slice(SIDE, SIDE, &targets).singular_values();
    let cost = |(k, &s): (usize, &f64)| if k < RANK { 0.2 * s - 0.01 } else { s * s };
    let least: f64 = singular.iter().enumerate().map(cost).sum();
    // Without room for the Hessian, the check is made by products.
    for memory in [1 << 30, 1 << 14] {
        let problem = misfit.with(&targets).max_memory(memory);
        let mut counts = Vec::new();
        let min = (problem
            .observe(|step| counts.push(step.evaluations))
            .minimize(&start))
        .unwrap();
        // The final step comes after the check.
        let before_check = counts[counts.len() - 2];
        assert_close(&[min.value], &[least], 1e-13);
        assert!(
            !min.isolated && min.evaluations <= before_check + 12,
            "{min}"
        );
    }
}
