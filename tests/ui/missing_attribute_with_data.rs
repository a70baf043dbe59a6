use optim::prelude::*;

fn cost(x: f64, sample: &[f64]) -> f64 {
    x * sample[0]
}

fn main() {
    let _ = cost.with(&[1.0]).minimize(1.0);
}
