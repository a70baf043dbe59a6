use optim::prelude::*;

#[objective]
fn cost(n: usize, x: f64) -> f64 {
    x * n as f64
}

fn main() {
    let _ = cost.minimize([1.0, 2.0]);
}
