use optim::prelude::*;

fn cost(x: &[f64]) -> f64 {
    x[0]
}

fn main() {
    let _ = cost.minimize([1.0]);
}
