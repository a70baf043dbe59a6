use optim::prelude::*;

#[residuals]
fn misfits(level: f64, readings: &[f64]) -> Vec<f64> {
    readings.iter().map(|reading| reading - level).collect()
}

fn main() {
    let _ = misfits.minimize(1.0);
}
