//! Fits a saturation curve to simulated rates with a few gross errors, under each loss.
//!
//! `cargo run --example outliers`

use optim::prelude::*;
use optim_suite::random::normal;

#[model]
fn rate(concentration: f64, v_max: f64, k_m: f64) -> f64 {
    v_max * concentration / (k_m + concentration)
}

fn main() -> Result<(), optim::Error> {
    let (v_max, k_m, sigma) = (12.0, 2.5, 0.2);
    let mut rng = fastrand::Rng::with_seed(4);
    let concentrations: Vec<f64> = (1..=40).map(|i| 0.5 * f64::from(i)).collect();
    let measure = |&c: &f64| rate(c, v_max, k_m) + sigma * normal(&mut rng);
    let mut rates: Vec<f64> = concentrations.iter().map(measure).collect();
    for spoilt in [22, 29, 33, 38] {
        rates[spoilt] *= 0.3;
    }
    println!("The truth is v_max = {v_max} and k_m = {k_m}; 4 of the 40 rates are far too low.");

    // With sigma given, the scale of a loss is in standard deviations.
    for (name, loss) in [
        ("least squares", Loss::squares()),
        ("Huber", Loss::huber(1.345)),
        ("soft L1", Loss::soft_l1(1.0)),
        ("Cauchy", Loss::cauchy(2.4)),
    ] {
        let fit =
            rate.relative_sigma(sigma)
                .loss(loss)
                .fit(&concentrations, &rates, [10.0, 1.0])?;
        println!("\n{name}\n{}", fit.uncertainty()?);
    }
    Ok(())
}
