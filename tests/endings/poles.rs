//! Functions that fall without limit at a finite point.

use optim::ErrorKind;
use optim::prelude::*;

use crate::common::{assert_close, expect_error, methods};

#[test]
fn a_weibull_likelihood_is_not_ok_on_its_pole() {
    #[objective]
    fn likelihood(shape: f64, location: f64, scale: f64, lives: &[f64]) -> f64 {
        let term = |life: &f64| {
            let z = (life - location) / scale;
            z.powf(shape) - (shape / scale).ln() - (shape - 1.0) * z.ln()
        };
        lives.iter().map(term).sum()
    }
    let life = |i| 100.0 + 1000.0 * (-(1.0 - (f64::from(i) + 0.5) / 12.0).ln()).sqrt();
    let lives: Vec<f64> = (0..12).map(life).collect();
    for method in methods() {
        match likelihood
            .with(&lives)
            .using(method)
            .minimize([1.0, 0.0, 1.0])
        {
            Ok(min) => assert_close(&min.x, &[1.74317, 218.166, 853.971], 1e-5),
            Err(error) => assert!(error.to_string().contains("pole"), "{error:?}"),
        }
    }
}

#[test]
fn a_pole_is_named_wherever_it_lies() {
    #[objective]
    fn funnel(x: f64, y: f64, #[data] which: usize) -> f64 {
        let gap = x - 1.0 / 3.0;
        (y - 2.0).powi(2)
            + match which {
                0 => gap.ln(),
                1 => gap.abs().ln(),
                2 => -1.0 / (gap * gap),
                3 => -gap.powf(-0.2),
                _ => (gap * gap + (y - 2.0).powi(2)).ln(),
            }
    }
    for method in methods() {
        for which in 0..5 {
            println!("case {which}");
            let error = expect_error(
                funnel.with(which).using(method).minimize([1.0; 2]),
                ErrorKind::Pole,
                "pole",
            );
            assert_close(&error.best().unwrap().x[..1], &[1.0 / 3.0], 1e-6);
        }
    }
}

#[test]
fn a_component_that_collapses_on_a_point_is_a_pole() {
    #[objective]
    fn mixture(mean: f64, width: f64, sample: &[f64]) -> f64 {
        let density =
            |y: f64, mean: f64, width: f64| (-0.5 * ((y - mean) / width).powi(2)).exp() / width;
        -sample
            .iter()
            .map(|&y| (density(y, 0.0, 1.0) + density(y, mean, width)).ln())
            .sum::<f64>()
    }
    let problem = mixture
        .with(&[-1.0, -0.3, 0.2, 0.9, 4.1])
        .bound("width", 0.0..);
    let error = problem.minimize([4.0, 0.5]).unwrap_err();
    assert!(error.to_string().contains("pole"), "{error:?}");
}
