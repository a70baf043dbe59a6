//! A Poisson likelihood for a weak decaying source. With so few counts the likelihood is skewed, and
//! profile intervals show what symmetric ones hide.
//!
//! `cargo run --example poisson`

use optim::prelude::*;
use optim::special::xlogy;

/// Invented counts in successive minutes.
const COUNTS: [u32; 16] = [9, 6, 7, 3, 4, 2, 3, 1, 2, 0, 2, 1, 0, 1, 2, 0];

#[objective]
fn nll(source: f64, lifetime: f64, background: f64, counts: &[u32]) -> f64 {
    let mut total = 0.0;
    for (minute, &count) in counts.iter().enumerate() {
        let expected = background + source * (-(minute as f64) / lifetime).exp();
        total += expected - xlogy(f64::from(count), expected);
    }
    total
}

fn main() -> Result<(), optim::Error> {
    let problem = nll.with(&COUNTS).bounds([0.0.., 0.01.., 0.0..]);
    let min = problem.minimize([5.0, 5.0, 1.0])?;
    let statistic = Statistic::NegativeLogLikelihood;
    let uncertainty = problem.uncertainty(&min, statistic)?;
    println!("{uncertainty}\n");

    println!("{:12}{:24}profile", "95%", "symmetric");
    let names = ["source", "lifetime", "background"];
    for (name, symmetric) in names
        .into_iter()
        .zip(uncertainty.confidence_intervals(0.95)?)
    {
        let profile = problem.profile(&min, statistic, name, 0.95)?;
        println!("{name:12}{:24}{profile}", symmetric.to_string());
    }
    Ok(())
}
