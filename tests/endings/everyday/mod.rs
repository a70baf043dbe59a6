//! Fits of everyday models from poor starts, each `Ok` checked by an independent descent.

mod families;
mod judge;
mod precise;

use optim::prelude::*;

use families::{Exercise, FAMILIES, curve};

/// Unoptimised, the judge's arithmetic is too slow for them all.
const FITS: u64 = if cfg!(debug_assertions) { 100 } else { 2_000 };

#[test]
fn no_fit_is_falsely_ok() {
    let mut as_good_as_the_truth = 0;
    for seed in 0..FITS {
        let exercise = Exercise::new(seed);
        let Exercise {
            family,
            x,
            y,
            truth,
            start,
        } = &exercise;
        let (name, problem) = (FAMILIES[*family].name, curve.with(*family));
        let misfit = |(&x, y): (&f64, &f64)| (curve(x, truth, *family) - y).powi(2);
        let at_truth: f64 = x.iter().zip(y).map(misfit).sum();
        if let Ok(fit) = problem.fit(x, y, start) {
            assert_eq!(exercise.refute(&fit.x), None, "{name}, seed {seed}:\n{fit}");
            as_good_as_the_truth += u64::from(fit.value <= at_truth);
        }
    }
    println!("{as_good_as_the_truth} of {FITS} are as good as the truth");
    // So that refusing the hard ones cannot pass.
    assert!(as_good_as_the_truth >= FITS * 85 / 100);
}
