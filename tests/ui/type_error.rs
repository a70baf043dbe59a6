use optim::prelude::*;

#[objective]
fn cost(x: &[f64]) -> f64 {
    let count = x.len();
    x[0] / count
}

fn main() {
    let _ = cost.minimize([1.0]);
}
