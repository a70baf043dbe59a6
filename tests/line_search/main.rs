//! The step rules on their own, on functions of one variable.

use fastrand::Rng;
use optim::{ErrorKind, LineSearch, Sample, Step};

const SEARCHING: [LineSearch; 6] = [
    LineSearch::geometric(),
    LineSearch::quadratic(),
    LineSearch::cubic(),
    LineSearch::wolfe(),
    LineSearch::strong_wolfe(),
    LineSearch::exact(),
];

/// The step, and the lengths tried on the way.
fn trace(rule: LineSearch, phi: impl Fn(f64) -> Sample) -> (Step, Vec<f64>) {
    let mut lengths = Vec::new();
    let step = rule.search(|a| {
        lengths.push(a);
        phi(a)
    });
    let step = step.unwrap_or_else(|error| panic!("{rule:?}: {error}"));
    assert_eq!(step.evaluations, lengths.len());
    (step, lengths.split_off(1))
}

fn parabola(centre: f64) -> impl Fn(f64) -> Sample {
    move |a| Sample::new((a - centre).powi(2), 2.0 * (a - centre))
}

/// A bowl with ripples, of random width and height, that falls at 0.
fn random_phi(rng: &mut Rng) -> impl Fn(f64) -> Sample + use<> {
    let width = 10_f64.powf(8.0 * rng.f64() - 4.0);
    let height = 10_f64.powf(40.0 * rng.f64() - 20.0);
    let (quartic, ripple, frequency) = (3.0 * rng.f64(), rng.f64(), 1.0 + 20.0 * rng.f64());
    move |a| {
        let t = a / width;
        let (sin, cos) = (frequency * t).sin_cos();
        let value = t * t - t + quartic * t.powi(4) - ripple * sin / frequency;
        let slope = 2.0 * t - 1.0 + 4.0 * quartic * t.powi(3) - ripple * cos;
        Sample::new(height * value, height * slope / width)
    }
}

#[test]
fn every_accepted_step_meets_its_rule() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..2000 {
        let phi = random_phi(&mut rng);
        let start = phi(0.0);
        let c1 = 10_f64.powf(-0.4 - 4.0 * rng.f64());
        let c2 = c1 + (0.99 - c1) * (0.01 + 0.99 * rng.f64());
        let g = 0.1 + 0.8 * rng.f64();
        let decreases = |a: f64| phi(a).value <= start.value + c1 * a * start.slope;

        let (step, tried) = trace(
            LineSearch::geometric().sufficient_decrease(c1).shrink(g),
            &phi,
        );
        assert!(tried[0] == 1.0 && tried.windows(2).all(|a| a[1] == g * a[0]));
        assert_eq!(tried.iter().find(|&&a| decreases(a)), Some(&step.length));

        for rule in [LineSearch::quadratic(), LineSearch::cubic()] {
            let (step, tried) = trace(rule.sufficient_decrease(c1), &phi);
            assert!(
                tried
                    .windows(2)
                    .all(|a| (0.1 * a[0]..=0.5 * a[0]).contains(&a[1]))
            );
            assert_eq!(tried.iter().find(|&&a| decreases(a)), Some(&step.length));
        }

        let (step, _) = trace(
            LineSearch::wolfe().sufficient_decrease(c1).curvature(c2),
            &phi,
        );
        assert!(decreases(step.length) && phi(step.length).slope >= c2 * start.slope);

        let (step, tried) = trace(
            LineSearch::strong_wolfe()
                .sufficient_decrease(c1)
                .curvature(c2),
            &phi,
        );
        assert!(decreases(step.length) && phi(step.length).slope.abs() <= -c2 * start.slope);
        assert!(tried.len() <= 30, "{tried:?}");

        let (step, _) = trace(LineSearch::exact(), &phi);
        let [before, after] = [0.9999, 1.0001].map(|factor| phi(factor * step.length).slope);
        assert!(step.value < start.value && before < 0.0 && after > 0.0);
        assert_eq!(Sample::new(step.value, step.slope), phi(step.length));
    }
}

#[test]
fn a_full_step_is_taken_even_uphill() {
    assert_eq!(trace(LineSearch::full_step(), parabola(0.01)).1, [1.0]);
}

#[test]
fn quadratic_backtracking_is_exact_on_a_parabola() {
    assert_eq!(
        trace(LineSearch::quadratic(), parabola(0.25)).1,
        [1.0, 0.25]
    );
}

#[test]
fn cubic_backtracking_is_exact_on_a_cubic() {
    // Least at a = 0.03. The first parabola proposes less than 0.1, and is held there.
    let phi = |a: f64| Sample::new(a.powi(3) - 0.0027 * a, 3.0 * a * a - 0.0027);
    let (step, tried) = trace(LineSearch::cubic(), phi);
    assert_eq!(tried[..2], [1.0, 0.1]);
    assert!(
        tried.len() == 3 && (step.length - 0.03).abs() < 1e-14,
        "{tried:?}"
    );
}

#[test]
fn the_wolfe_rules_lengthen_a_short_step() {
    for rule in [LineSearch::wolfe(), LineSearch::strong_wolfe()] {
        assert!(trace(rule, parabola(1e6)).0.length >= 1e5);
    }
}

#[test]
fn the_curvature_condition_rejects_steps_that_shrink_too_fast() {
    // x² from 2, in the direction -1, by steps 1/2, 1/4, ..: x tends to 1, not to 0.
    let (mut x, mut wolfe) = (2.0, Vec::new());
    for length in (1..=20).map(|k| 0.5_f64.powi(k)) {
        let phi = parabola(x);
        assert!(LineSearch::geometric().accepts(phi(0.0), length, phi(length)));
        wolfe.push(LineSearch::wolfe().accepts(phi(0.0), length, phi(length)));
        x -= length;
    }
    assert!((x - 1.0_f64).abs() < 1e-6);
    // A step passes if it is at least a tenth of x: 1/2 of 2 and 1/4 of 1.5 do, 1/16 of 1.125 not.
    assert!(wolfe[0] && wolfe[1] && !wolfe[3..].contains(&true));
}

#[test]
fn a_trial_that_is_not_finite_shortens_the_step() {
    for rule in SEARCHING.into_iter().chain([LineSearch::full_step()]) {
        for poison in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            for edge in [0.3, 1e-25] {
                let inside = parabola(0.6 * edge);
                let phi = |a| {
                    if a < edge {
                        inside(a)
                    } else {
                        Sample::new(poison, poison)
                    }
                };
                let (step, _) = trace(rule, phi);
                assert!(
                    step.length < edge && step.value < phi(0.0).value,
                    "{rule:?}"
                );
            }
        }
    }
}

#[test]
fn bad_input_is_an_error_that_names_it() {
    let fails = |rule: LineSearch, phi: &dyn Fn(f64) -> Sample, kind, words: &str| {
        let error = rule.search(phi).unwrap_err();
        assert!(
            error.kind() == kind && error.to_string().contains(words),
            "{error:?}"
        );
    };
    for (rule, words) in [
        (LineSearch::wolfe().sufficient_decrease(0.9), "c1 < c2"),
        (LineSearch::strong_wolfe().curvature(1.0), "curvature(1.0)"),
        (LineSearch::geometric().shrink(f64::NAN), "shrink(NaN)"),
        (
            LineSearch::cubic().curvature(0.5),
            "no use for `.curvature(..)`",
        ),
        (LineSearch::exact().tolerance(0.0), "tolerance(0.0)"),
        (LineSearch::quadratic().max_trials(0), "max_trials(0)"),
    ] {
        fails(rule, &parabola(1.0), ErrorKind::InvalidSetting, words);
    }
    for rule in SEARCHING {
        fails(
            rule,
            &parabola(-1.0),
            ErrorKind::InvalidStart,
            "direction of descent",
        );
        fails(rule, &parabola(f64::NAN), ErrorKind::NonFiniteValue, "NaN");
        fails(
            rule,
            &|a| Sample::new(a, -1.0),
            ErrorKind::Stalled,
            "slope is right",
        );
    }
    fails(
        LineSearch::wolfe(),
        &|a| Sample::new(-a, -1.0),
        ErrorKind::NoMinimum,
        "still falls",
    );
}
