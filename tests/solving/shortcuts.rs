//! How the default method saves on Hessians, and the factorisation of wide ones.

use optim::Phase;
use optim::prelude::*;

use crate::common::{INF, assert_close, rosenbrock, uniform};

#[test]
fn a_curved_valley_takes_fewer_steps_than_newtons_and_each_goes_down() {
    for start in [vec![-1.2, 1.0], vec![-12.0, 10.0], vec![-1.0; 30]] {
        let mut from = start.clone();
        let watched = rosenbrock.observe(|step| {
            let moves = from.iter().zip(step.direction);
            let to: Vec<f64> = moves.map(|(x, p)| x + step.step_length * p).collect();
            assert_eq!(to, step.x);
            assert!(step.value <= rosenbrock(&from));
            from = to;
        });
        let min = watched.minimize(&start).unwrap();
        assert_close(&min.x, &vec![1.0; start.len()], 1e-12);
        let newton = rosenbrock.using(Newton::default()).minimize(&start);
        assert!(min.evaluations < newton.unwrap().evaluations, "{min}");
    }
}

#[test]
fn a_second_step_stays_in_the_box() {
    #[objective]
    fn fenced(x: &[f64], fence: f64) -> f64 {
        assert!(x[0] <= fence);
        rosenbrock(x)
    }
    for fence in (-10..10).map(|tenths| f64::from(tenths) / 10.0 + 0.03) {
        let problem = fenced.with(fence).bound(0, ..=fence);
        let min = problem.minimize([-1.2, 1.0]).unwrap();
        assert_close(&min.x, &[fence, fence * fence], 1e-12);
    }
}

/// A Poisson regression, whose Hessian is dense and costs many gradients.
#[objective]
fn deviance(weights: &[f64], rows: &[Vec<f64>], counts: &[f64]) -> f64 {
    let mut total = 0.0;
    for (row, count) in rows.iter().zip(counts) {
        let score: f64 = weights.iter().zip(row).map(|(w, a)| w * a).sum();
        total += score.exp() - count * score;
    }
    total
}

#[test]
fn steps_on_an_old_hessian_end_at_the_minimum_with_or_without_bounds() {
    const N: usize = 24;
    let mut rng = fastrand::Rng::with_seed(3);
    let mut draw = || -> Vec<f64> { (0..N).map(|_| uniform(&mut rng, -0.5, 0.5)).collect() };
    let (truth, rows): (_, Vec<_>) = (draw(), (0..150).map(|_| draw()).collect());
    // With each count at its mean, the likelihood is greatest at the truth.
    let score = |row: &Vec<f64>| row.iter().zip(&truth).map(|(a, w)| a * w).sum::<f64>();
    let counts: Vec<f64> = rows.iter().map(|row| score(row).exp()).collect();
    let problem = deviance.with(&rows, &counts);

    let min = problem.minimize([0.0; N]).unwrap();
    assert_close(&min.x, &truth, 1e-11);
    let newton = problem.clone().using(Newton::default()).minimize([0.0; N]);
    assert!(min.iterations > newton.unwrap().iterations, "{min}");

    let boxed = problem.clone().bounds([(-0.2, INF); N]);
    let min = boxed.minimize([0.0; N]).unwrap();
    assert!(!min.active_bounds.is_empty());
    for (&x, &slope) in min.x.iter().zip(&problem.gradient(&min.x)) {
        assert!(x >= -0.2 && (slope.abs() < 1e-11 || (x == -0.2 && slope > 0.0)));
    }

    for limit in 1..5 {
        let cut_short = problem.clone().max_iterations(limit).minimize([0.0; N]);
        assert_eq!(cut_short.unwrap_err().best().unwrap().iterations, limit);
    }
}

#[test]
fn one_newton_step_solves_a_quadratic_whatever_its_envelope() {
    /// Springs between pairs of variables, and from each to its place `i + 1`.
    #[objective]
    fn springs(x: &[f64], links: &[(usize, usize, f64)]) -> f64 {
        let gap = |i: usize| x[i] - (i + 1) as f64;
        let anchors: f64 = (0..x.len()).map(|i| gap(i).powi(2)).sum();
        let stretch = links.iter().map(|&(i, j, k)| k * (gap(i) - gap(j)).powi(2));
        anchors + stretch.sum::<f64>()
    }
    let mut rng = fastrand::Rng::with_seed(4);
    for case in 0..120 {
        let (n, band) = (rng.usize(2..45), rng.usize(1..30));
        let mut links = Vec::new();
        for row in 0..n {
            let width = match case % 3 {
                0 => band,
                1 => rng.usize(..=band),
                _ => usize::from(row + band / 3 >= n) * n,
            };
            let columns = row.saturating_sub(width)..row;
            links.extend(columns.map(|column| (row, column, uniform(&mut rng, 0.1, 3.0))));
        }
        let mut first = None;
        let problem = springs.with(&links).using(Newton::default());
        let watched = problem.observe(|step| {
            first.get_or_insert_with(|| step.x.to_vec());
        });
        watched.minimize(vec![0.0; n]).unwrap();
        let places: Vec<f64> = (1..=n).map(|i| i as f64).collect();
        assert_close(&first.unwrap(), &places, 1e-12);
    }
}

#[test]
fn a_hessian_that_outgrows_the_memory_limit_is_dropped() {
    /// Diagonal until the mean passes 1/2, and dense beyond. Each slope is zero at 0.8.
    #[objective]
    fn widening(x: &[f64]) -> f64 {
        let excess = x.iter().sum::<f64>() - 0.5 * x.len() as f64;
        let own: f64 = x.iter().map(|x| (x - 1.1).powi(2)).sum();
        own + excess.max(0.0).powi(2) / x.len() as f64
    }
    let min = widening.max_memory(4096).minimize([0.0; 100]).unwrap();
    assert_close(&min.x, &[0.8; 100], 1e-10);
}

#[test]
fn a_free_body_settles_without_wandering_or_a_second_run() {
    /// Three points at unit distances, free to move and turn.
    #[objective]
    fn triangle(x: &[f64]) -> f64 {
        let bond = |a: usize, b: usize| {
            let squared = (x[a] - x[b]).powi(2) + (x[a + 1] - x[b + 1]).powi(2);
            squared - squared.ln()
        };
        bond(0, 2) + bond(2, 4) + bond(4, 0)
    }
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..20 {
        let start = [1.0, 1.0, 2.0, 1.0, 1.5, 1.9].map(|x| x + uniform(&mut rng, -0.05, 0.05));
        let watched = triangle.observe(|step| assert_ne!(step.phase, Phase::Retry));
        let min = watched.minimize(start).unwrap();
        assert_close(&[min.value], &[3.0], 1e-15);
        assert!(!min.isolated && min.iterations <= 8, "{min}");
    }
}

#[test]
fn the_steps_towards_a_singular_minimum_are_taken_at_once() {
    #[objective]
    fn trough(x: f64, y: f64, #[data] power: f64) -> f64 {
        (x + y - 3.0).abs().powf(power) + (x - 2.0 * y).powi(2)
    }
    for power in [4.0, 4.5, 6.0] {
        let min = trough.with(power).minimize([5.0, 3.0]).unwrap();
        assert_close(&min.x, &[2.0, 1.0], 1e-5);
        let newton = trough
            .with(power)
            .using(Newton::default())
            .minimize([5.0, 3.0]);
        assert!(
            min.isolated && min.iterations < newton.unwrap().iterations,
            "{min}"
        );
    }
}

#[test]
fn a_leap_onto_a_plateau_gets_a_second_opinion() {
    /// A well on a plain. Just inside its inflection, Newton's step flies over it.
    #[objective]
    fn well(x: f64, y: f64) -> f64 {
        2.0 + (y - 1.0).powi(2) - (1.0 - x * x).max(0.0).powi(3)
    }
    let mut phases = Vec::new();
    let min = well
        .observe(|step| phases.push(step.phase))
        .minimize([0.44, 5.0]);
    assert!(
        phases.contains(&Phase::Retry) && min.unwrap().value <= 2.0,
        "{phases:?}"
    );
}
