use optim::prelude::*;

#[objective]
fn cost(x: f64, y: f64) -> f64 {
    x * y
}

fn main() {
    let _ = cost.minimize([1.0, 2.0, 3.0]);
}
