use optim::prelude::*;

#[objective]
fn cost(x: f64, shape: &dyn Fn(f64) -> f64) -> f64 {
    shape(x)
}

fn main() {}
