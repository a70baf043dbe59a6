//! True minima that look like failures.

use optim::prelude::*;
use optim_suite::cutest::{SETS, cases};

#[test]
#[ignore = "slow unless optimised"]
fn a_penalised_factorisation_has_a_valley_of_minima() {
    const SIDE: usize = 60;
    const RANK: usize = 8;
    #[objective]
    fn misfit(p: &[f64], targets: &[f64]) -> f64 {
        let (left, right) = p.split_at(SIDE * RANK);
        let mut total = 0.1 * p.iter().map(|p| p * p).sum::<f64>();
        for (u, row) in left.chunks(RANK).zip(targets.chunks(SIDE)) {
            for (v, target) in right.chunks(RANK).zip(row) {
                total += (u.iter().zip(v).map(|(u, v)| u * v).sum::<f64>() - target).powi(2);
            }
        }
        total
    }
    let target = |i: f64, j: f64| (i * j / 300.0).cos() + 0.2 * (i * i + 7.0 * j * j + i * j).sin();
    let entry = |k: usize| target((k / SIDE) as f64, (k % SIDE) as f64);
    let targets: Vec<f64> = (0..SIDE * SIDE).map(entry).collect();
    let start: Vec<f64> = (0..2 * SIDE * RANK)
        .map(|k| 0.5 * ((4 * k * k + 1) as f64).sin())
        .collect();
    let min = misfit.with(&targets).minimize(start).unwrap();
    // The penalty shrinks each kept singular value by 0.1.
    let singular = optim::nalgebra::DMatrix::from_row_slice(SIDE, SIDE, &targets).singular_values();
    let cost = |(k, &s): (usize, &f64)| if k < RANK { 0.2 * s - 0.01 } else { s * s };
    let least: f64 = singular.iter().enumerate().map(cost).sum();
    assert!(
        !min.isolated && (min.value - least).abs() < 1e-10 * least,
        "{min}"
    );
}

#[test]
fn a_singular_minimum_is_not_polished_for_ever() {
    /// CUTEst's NONDQUAR.
    #[objective]
    fn quartic(x: &[f64]) -> f64 {
        let n = x.len();
        let chain: f64 = x[..n - 1]
            .windows(2)
            .map(|w| (w[0] + w[1] + x[n - 1]).powi(4))
            .sum();
        (x[0] - x[1]).powi(2) + (x[n - 2] - x[n - 1]).powi(2) + chain
    }
    let start: Vec<f64> = (0..5_000)
        .map(|i| if i % 2 == 0 { 1.0 } else { -1.0 })
        .collect();
    let min = quartic.minimize(start).unwrap();
    assert!(min.value < 1e-20 && min.iterations <= 150, "{min}");
}

#[test]
#[ignore = "needs the reference data: see docs/reference-data.md"]
fn hard_cutest_problems_end_rightly() {
    for case in SETS.into_iter().flat_map(cases) {
        let expected = match case.name.as_str() {
            "PALMER7A" => 10.33486,
            "DECONVU" | "POWELLSQLS" | "YATP2LS" => 0.0,
            "RAYBENDL" => 96.839,
            _ => continue,
        };
        let min = case.solve(&case.start, Method::default()).unwrap();
        assert!(
            (min.value - expected).abs() <= 1e-5 * f64::max(expected, 1e-3),
            "{}: {min}",
            case.name
        );
    }
}
