use optim::prelude::*;

#[objective(bfgs)]
fn cost(x: f64) -> f64 {
    x
}

fn main() {}
