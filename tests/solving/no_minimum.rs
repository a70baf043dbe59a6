//! Functions with no minimiser, however their slopes fade.

use optim::ErrorKind;
use optim::prelude::*;

use crate::common::{assert_close, expect_error, methods};

#[objective]
fn endless(x: f64, y: f64, #[data] which: usize) -> f64 {
    match which {
        0 => x + y * y,
        1 => -x.exp() + y * y,
        2 => -x.ln() + y * y,
        3 => (1.0 + (-x).exp()).ln() + y * y,
        4 => (-x).exp() + (y - 2.0).powi(2),
        5 => 1.0 / x + y * y,
        6 => 5.0 + x.powi(-6) + y * y,
        7 => -x.atan() + y * y,
        8 => 1.0 - x.tanh() + y * y,
        9 => -x.sqrt() + y * y,
        10 => (-x * x).exp() + y * y,
        11 => x * x - y * y,
        12 => x + y + (x - y).powi(2),
        13 => (-(x + y)).exp().ln_1p() + (x - y).powi(2),
        14 => (1.0 + (-(x + 2.0 * y)).exp()).ln() + (x - y).powi(2),
        15 => (x * y - 1.0).powi(2) + y * y,
        16 => x.ln() + y * y,
        17 => 1e-9 * x + y * y + 1e6,
        18 => (1.0 + x * x).sqrt() - x + y * y,
        19 => -x + (y - x.sin()).powi(2),
        20 => (-x).exp() + (-y).exp(),
        21 => (x * x + y * y).ln(),
        22 => -1.0 / x.hypot(y),
        23 => (y - x).exp().ln_1p(),
        _ => 1.0 / (1.0 + x * x + y * y),
    }
}

#[test]
fn an_endless_descent_is_an_error_that_says_so() {
    for method in methods() {
        for which in 0..25 {
            for start in [[1.0, 1.0], [0.3, -2.0], [7.0, 0.5]] {
                println!("case {which} from {start:?}");
                let result = endless.with(which).using(method).minimize(start);
                let error = expect_error(result, ErrorKind::NoMinimum, "no minimum");
                let best = error.best().unwrap();
                assert!(best.value.is_finite() && best.value < endless(start[0], start[1], which));
            }
        }
    }
}

#[test]
fn the_same_holds_in_one_variable_from_zero() {
    #[objective]
    fn single(x: f64, #[data] which: usize) -> f64 {
        match which {
            0 => -x.exp(),
            1 => -(x + 1.0).ln(),
            2 => (1.0 + (-x).exp()).ln(),
            3 => 1.0 / (1.0 + x.exp()),
            4 => x,
            _ => -x * x,
        }
    }
    for method in methods() {
        for which in 0..6 {
            println!("case {which}");
            let result = single.with(which).using(method).minimize(0.0);
            expect_error(result, ErrorKind::NoMinimum, "no minimum");
        }
        let result = endless.with(0).using(method).minimize([0.0, 1.0]);
        expect_error(result, ErrorKind::NoMinimum, "no minimum");
    }
}

#[test]
fn separable_data_leave_a_logistic_fit_with_no_minimum() {
    #[objective]
    fn logistic(a: f64, b: f64, points: &[(f64, f64)]) -> f64 {
        points
            .iter()
            .map(|&(t, label)| (1.0 + (-label * (a + b * t)).exp()).ln())
            .sum()
    }
    let separable = [(0.0, -1.0), (1.0, -1.0), (2.5, 1.0), (4.0, 1.0)];
    let touching = [(0.0, -1.0), (2.0, -1.0), (2.0, 1.0), (4.0, 1.0)];
    for method in methods() {
        for points in [separable, touching] {
            let result = logistic.with(&points).using(method).minimize([0.0, 0.0]);
            expect_error(result, ErrorKind::NoMinimum, "no minimum");
        }
    }
}

#[test]
fn a_long_fading_slope_may_still_end_in_a_minimum() {
    #[objective]
    fn trough(x: f64, #[data] centre: f64) -> f64 {
        1.0 + (-x).exp() + (x - 2.0 * centre).exp()
    }
    for method in methods() {
        for centre in [20.0, 100.0, 400.0] {
            let min = trough.with(centre).using(method).minimize(0.0).unwrap();
            assert_close(&[min.x], &[centre], 1e-10);
        }
    }
}

#[test]
fn a_bound_gives_a_fading_slope_its_minimum() {
    for method in methods() {
        for (which, end) in [(3, 50.0), (4, 1e4), (5, 1e30)] {
            let problem = endless.with(which).using(method).bound("x", ..=end);
            assert_eq!(problem.minimize([1.0, 1.0]).unwrap().x[0], end);
        }
    }
}

#[test]
fn the_default_takes_a_second_path_when_the_first_runs_away() {
    #[objective]
    fn beale(x: f64, y: f64) -> f64 {
        let terms = [1.5, 2.25, 2.625].into_iter().zip(1..);
        terms
            .map(|(c, k)| (c - x * (1.0 - y.powi(k))).powi(2))
            .sum()
    }
    let start = [10.0, 10.0];
    expect_error(
        beale.using(Newton::default()).minimize(start),
        ErrorKind::NoMinimum,
        "`x` runs off",
    );
    let mut last = None;
    let min = beale
        .observe(|step| last = Some(step.phase))
        .minimize(start)
        .unwrap();
    assert_close(&min.x, &[3.0, 0.5], 1e-10);
    assert_eq!(last, Some(optim::Phase::Retry));
}

#[test]
fn maximising_speaks_of_a_maximum() {
    let error = expect_error(
        endless.with(0).maximize([0.0, 1.0]),
        ErrorKind::NoMinimum,
        "no maximum",
    );
    assert!(error.best().unwrap().value > 1.0);
}
