//! A least-squares fit of a rational model to the rate of an enzyme reaction.
//!
//! The data are from J. S. Kowalik and M. R. Osborne, *Methods for Unconstrained Optimization
//! Problems* (Elsevier), as given in the NIST Statistical Reference Datasets under the name MGH09.

use optim::prelude::*;

const CONCENTRATIONS: [f64; 11] = [
    4.0, 2.0, 1.0, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625,
];
const RATES: [f64; 11] = [
    0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246,
];

#[objective]
fn squared_error([b1, b2, b3, b4]: [f64; 4], concentrations: &[f64], rates: &[f64]) -> f64 {
    let model = |u: f64| b1 * (u * u + u * b2) / (u * u + u * b3 + b4);
    concentrations
        .iter()
        .zip(rates)
        .map(|(&u, rate)| (model(u) - rate).powi(2))
        .sum()
}

fn main() -> Result<(), optim::Error> {
    let min = squared_error
        .with(&CONCENTRATIONS, &RATES)
        .minimize([0.25, 0.39, 0.415, 0.39])?;
    println!("{min}");

    let certified = 3.075_056_038_5e-4;
    println!("NIST certifies a sum of squares of {certified:e}");
    assert!((min.value / certified - 1.0).abs() < 1e-10);
    Ok(())
}
