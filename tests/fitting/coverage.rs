//! In repeated experiments, 95% intervals hold the truth 95% of the time.

use optim::prelude::*;

use crate::common::*;

const FITS: usize = 2000;
const TRUTH: [f64; 2] = [10.0, 0.5];

/// Fits simulated data, and checks the coverage of both parameters and of the band at one time.
fn check(
    seed: u64,
    mut noise: impl FnMut(usize, &mut fastrand::Rng) -> f64,
    fit: impl Fn(&[f64], &[f64]) -> Fit<[f64; 2]>,
    repeats: usize,
) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let times = TIMES.repeat(repeats);
    let curve = |t| decay(t, TRUTH[0], TRUTH[1]);
    let mut hits = [0; 3];
    for _ in 0..FITS {
        let observe = |(i, &t): (usize, &f64)| curve(t) + noise(i, &mut rng);
        let fit = fit(
            &times,
            &times.iter().enumerate().map(observe).collect::<Vec<_>>(),
        );
        let mut intervals = fit.confidence_intervals(0.95).unwrap();
        intervals.extend(decay.band(&fit, &[1.2], 0.95).unwrap());
        for (k, truth) in [TRUTH[0], TRUTH[1], curve(1.2)].into_iter().enumerate() {
            hits[k] += usize::from(intervals[k].contains(truth));
        }
    }
    let coverage = hits.map(|hits| 100.0 * hits as f64 / FITS as f64);
    println!("coverage of amplitude, rate and band: {coverage:?}");
    assert!(
        coverage
            .iter()
            .all(|percent| (93.5..=96.5).contains(percent)),
        "{coverage:?}"
    );
}

#[test]
fn with_estimated_errors() {
    check(
        1,
        |_, rng| 0.2 * normal(rng),
        |t, y| decay.fit(t, y, [5.0, 1.0]).unwrap(),
        1,
    );
}

#[test]
fn with_known_errors() {
    let problem = decay.sigma(SIGMA);
    check(
        2,
        |i, rng| SIGMA[i] * normal(rng),
        |t, y| problem.fit(t, y, [5.0, 1.0]).unwrap(),
        1,
    );
}

#[test]
fn with_outliers_and_a_robust_loss() {
    let problem = decay.loss(Loss::huber(0.27));
    let noise = |_, rng: &mut fastrand::Rng| normal(rng) * if rng.f64() < 0.1 { 2.0 } else { 0.2 };
    check(3, noise, |t, y| problem.fit(t, y, [9.0, 0.6]).unwrap(), 5);
}
