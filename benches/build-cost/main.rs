//! The program that `build_cost` edits and rebuilds, with and without its marked lines.

use optim::prelude::*; // with optim

#[objective] // with optim
fn misfit(x: &[f64], times: &[f64], signal: &[f64]) -> f64 {
    let (baseline, drift) = (x[0], x[1]);
    let (amplitude, rate) = (x[2], x[3].exp());
    let (frequency, phase) = (x[4], x[5]);
    let noise = x[6].exp();
    let mut total = 0.0;
    for (&t, &y) in times.iter().zip(signal) {
        let envelope = amplitude * (-rate * t).exp();
        let mut model = baseline + drift * t;
        model += envelope * (frequency * t + phase).cos();
        for peak in x[7..].chunks_exact(3) {
            let z = (t - peak[1]) / peak[2];
            model += peak[0] / (1.0 + z * z);
        }
        let residual = (y - model) / noise;
        if residual.abs() < 2.0 {
            total += 0.5 * residual.powi(2);
        } else {
            total += 2.0 * residual.abs() - 2.0;
        }
        total += noise.ln();
    }
    let mut prior = 0.0;
    for peak in x[7..].chunks_exact(3) {
        prior += (1.0 + peak[2] * peak[2]).sqrt();
    }
    let size: f64 = x.iter().map(|v| v * v).sum();
    total + prior + 0.001 * size
}

fn main() {
    let times: Vec<f64> = (0..100).map(|i| 0.1 * f64::from(i)).collect();
    let signal: Vec<f64> = times.iter().map(|t| (t * t).sin()).collect();
    let start = std::hint::black_box(vec![0.5; 10]);
    println!("{}", misfit(&start, &times, &signal));
    println!("{:?}", misfit.with(&times, &signal).minimize(&start)); // with optim
}
