use optim::prelude::*;

#[objective]
fn cost(x: f64, sample: &[f64]) -> f64 {
    x * sample[0]
}

fn main() {
    let _ = cost.max_iterations(5).minimize(1.0);
}
