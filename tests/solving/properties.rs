//! Seeded properties of whole solves.

use fastrand::Rng;
use optim::prelude::*;

use crate::common::{INF, assert_close, methods, rosenbrock, uniform};

/// Three functions of three variables, each with one minimum, at (1, 1, 1).
#[objective]
fn rescaled(x: &[f64], which: usize, factor: f64, units: &[f64]) -> f64 {
    let u: Vec<f64> = x.iter().zip(units).map(|(x, unit)| x / unit).collect();
    factor
        * match which {
            0 => rosenbrock(&u),
            1 => u.iter().map(|u| (u - 1.0).exp() - u).sum::<f64>() + (u[0] - u[2]).powi(2),
            _ => {
                (1.0 + (u[0] + u[1] - 2.0).powi(2)).sqrt()
                    + (u[1] - u[2]).cosh()
                    + (u[2] - 1.0).powi(2)
            }
        }
}

#[test]
fn the_minimiser_does_not_depend_on_units() {
    for method in methods() {
        let mut rng = Rng::with_seed(1);
        for trial in 0..150 {
            let factor = 10_f64.powf(uniform(&mut rng, -20.0, 20.0));
            let units = [(); 3].map(|()| 10_f64.powf(uniform(&mut rng, -8.0, 8.0)));
            let start = units.map(|unit| {
                unit * if rng.u8(..8) == 0 {
                    0.0
                } else {
                    uniform(&mut rng, -2.0, 3.0)
                }
            });
            println!("trial {trial}: {factor:e} {units:?} {start:?}");
            let min = rescaled
                .with(trial % 3, factor, &units)
                .using(method)
                .minimize(start)
                .unwrap();
            assert_close(&min.x, &units, 1e-9);
            assert!(min.isolated);
        }
    }
}

/// |A x - b|² plus a small ridge, which panics outside its box.
#[objective]
fn quadratic(x: &[f64], rows: &[Vec<f64>], b: &[f64], bounds: &[(f64, f64)]) -> f64 {
    let mut total = 0.0;
    for (x, (low, high)) in x.iter().zip(bounds) {
        assert!(*low <= *x && *x <= *high, "evaluated outside the box");
        total += RIDGE * x * x;
    }
    for (row, b) in rows.iter().zip(b) {
        total += (x.iter().zip(row).map(|(x, a)| a * x).sum::<f64>() - b).powi(2);
    }
    total
}

const RIDGE: f64 = 1e-4;

#[test]
fn bounded_convex_quadratics_meet_the_kkt_conditions() {
    for method in methods() {
        let mut rng = Rng::with_seed(2);
        for trial in 0..150 {
            let n = rng.usize(1..=16);
            let m = rng.usize(1..=n + 2);
            let mut vector = |len| {
                (0..len)
                    .map(|_| uniform(&mut rng, -3.0, 3.0))
                    .collect::<Vec<_>>()
            };
            let rows: Vec<_> = (0..m).map(|_| vector(n)).collect();
            let (b, start, corners) = (vector(m), vector(n), vector(n));
            let interval = |&corner: &f64| match rng.u8(..8) {
                0 => (-INF, INF),
                1 => (corner, INF),
                2 => (-INF, corner),
                3 => (corner, corner),
                4 => (0.0, INF),
                _ => (corner, corner + 3.0 * rng.f64()),
            };
            let bounds: Vec<_> = corners.iter().map(interval).collect();
            let problem = quadratic
                .with(&rows, &b, &bounds)
                .using(method)
                .bounds(&bounds);
            let min = problem.minimize(&start).unwrap();
            let residual = |i: usize| (0..n).map(|j| rows[i][j] * min.x[j]).sum::<f64>() - b[i];
            for (j, (&x, &(low, high))) in min.x.iter().zip(&bounds).enumerate() {
                let slope = RIDGE * x + (0..m).map(|i| rows[i][j] * residual(i)).sum::<f64>();
                let balanced = (x == low || slope < 1e-8) && (x == high || slope > -1e-8);
                assert!(
                    balanced,
                    "trial {trial}: slope {slope:e} in variable {j}\n{min}"
                );
                let listed = min.active_bounds.iter().any(|bound| bound.index == j);
                assert_eq!(listed, x == low || x == high);
            }
        }
    }
}

/// A quartic with many saddles, or a fit with more variables than data, in random units.
#[objective]
fn rugged(x: &[f64], rows: &[Vec<f64>], units: &[f64], underdetermined: bool) -> f64 {
    let u: Vec<f64> = x.iter().zip(units).map(|(x, unit)| x / unit).collect();
    let mut total = 0.0;
    for (i, row) in rows.iter().enumerate() {
        let mixed: f64 = u.iter().zip(row).map(|(u, a)| a * u).sum();
        if !underdetermined {
            total += 0.1 * u[i].powi(4) + u[i] * mixed;
        } else if i % 2 == 0 {
            total += (mixed - 0.5).powi(2);
        }
    }
    total
}

#[test]
fn no_point_near_a_bounded_minimum_is_lower() {
    for method in methods() {
        let mut rng = Rng::with_seed(4);
        for trial in 0..200 {
            let n = rng.usize(2..7);
            let mut vector = |low, high| {
                (0..n)
                    .map(|_| uniform(&mut rng, low, high))
                    .collect::<Vec<_>>()
            };
            let rows: Vec<_> = (0..n).map(|_| vector(-1.0, 1.0)).collect();
            let units: Vec<_> = vector(-8.0, 8.0).iter().map(|&e| 10_f64.powf(e)).collect();
            let start: Vec<_> = vector(-2.0, 2.0)
                .iter()
                .zip(&units)
                .map(|(u, unit)| u * unit)
                .collect();
            let interval = |&unit: &f64| [(-INF, INF), (0.0, INF), (-unit, 0.0)][rng.usize(..3)];
            let bounds: Vec<_> = units.iter().map(interval).collect();
            let problem = rugged
                .with(&rows, &units, trial % 2 == 0)
                .using(method)
                .bounds(&bounds);
            let min = problem.minimize(start).unwrap();
            for _ in 0..30 {
                let nudge = |i: usize| {
                    let by = if rng.bool() {
                        0.0
                    } else {
                        uniform(&mut rng, -1e-4, 1e-4)
                    };
                    (min.x[i] + by * units[i]).clamp(bounds[i].0, bounds[i].1)
                };
                let near: Vec<f64> = (0..n).map(nudge).collect();
                let value = rugged(&near, &rows, &units, trial % 2 == 0);
                assert!(value > min.value - 1e-11, "trial {trial}: {min}");
            }
        }
    }
}

/// Where and how a function is broken.
struct Fault {
    normal: [f64; 2],
    from: f64,
    to: f64,
    poison: f64,
    style: u8,
}

#[objective]
fn broken(x: f64, y: f64, fault: &Fault) -> f64 {
    let smooth = (x - 1.0).powi(2) + 3.0 * (y - x * x).powi(2);
    let across = fault.normal[0] * x + fault.normal[1] * y;
    if across < fault.from || across > fault.to {
        return smooth;
    }
    match fault.style {
        0 => fault.poison,
        1 => smooth + fault.poison,
        2 => smooth * fault.poison,
        _ => smooth + (across - fault.from).sqrt() * fault.poison,
    }
}

#[test]
fn injected_faults_never_give_a_non_finite_answer() {
    let mut rng = Rng::with_seed(3);
    let methods: Vec<Method> = methods().collect();
    for trial in 0..10_000 {
        let from = uniform(&mut rng, -3.0, 3.0);
        let fault = Fault {
            normal: [(); 2].map(|()| uniform(&mut rng, -1.0, 1.0)),
            from,
            to: from + 10_f64.powf(uniform(&mut rng, -3.0, 1.0)),
            poison: [f64::NAN, INF, -INF, 1e308, -1e308, 5.0, -5.0, 1e-7][rng.usize(..8)],
            style: rng.u8(..4),
        };
        let start = [(); 2].map(|()| uniform(&mut rng, -3.0, 3.0));
        let end = match broken
            .with(&fault)
            .using(methods[trial % 4])
            .minimize(start)
        {
            Ok(min) => Some((min.x.to_vec(), min.value)),
            Err(error) => error.best().map(|best| (best.x.clone(), best.value)),
        };
        match end {
            Some((x, value)) => {
                assert!(
                    value.is_finite() && x.iter().all(|x| x.is_finite()),
                    "trial {trial}"
                );
                assert_eq!(value, broken(x[0], x[1], &fault), "trial {trial}");
            }
            None => assert!(
                !broken(start[0], start[1], &fault).is_finite(),
                "trial {trial}"
            ),
        }
    }
}
