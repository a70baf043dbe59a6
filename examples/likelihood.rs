//! A maximum-likelihood fit of a Weibull distribution to lifetimes, some of them censored.

use optim::prelude::*;

struct Unit {
    hours: f64,
    /// A unit that was still running when the test ended tells only that it lasts longer.
    failed: bool,
}

#[objective]
fn log_likelihood(shape: f64, scale: f64, units: &[Unit]) -> f64 {
    let mut total = 0.0;
    for unit in units {
        let age = unit.hours / scale;
        total -= age.powf(shape);
        if unit.failed {
            total += (shape / scale).ln() + (shape - 1.0) * age.ln();
        }
    }
    total
}

fn main() -> Result<(), optim::Error> {
    // Simulated: the quantiles of a Weibull with shape 1.8 and scale 1,200, tested for 1,500 hours.
    let units: Vec<Unit> = (0..200)
        .map(|i| 1200.0 * (-(1.0 - (f64::from(i) + 0.5) / 200.0).ln()).powf(1.0 / 1.8))
        .map(|life| Unit {
            hours: life.min(1500.0),
            failed: life < 1500.0,
        })
        .collect();

    let best = log_likelihood
        .with(&units)
        .bounds([0.0.., 0.0..])
        .maximize([1.0, 500.0])?;
    println!("{best}");

    let [shape, scale] = best.x;
    println!(
        "median life: {:.0} hours",
        scale * 2.0_f64.ln().powf(1.0 / shape)
    );
    Ok(())
}
