use optim::prelude::*;

#[objective]
fn cost(x: f64, sample: &[f64]) -> f64 {
    x * sample[0]
}

fn main() {
    let _ = cost.minimize(1.0);
}
