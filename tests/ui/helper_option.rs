use optim::prelude::*;

#[differentiable(gradient = slope)]
fn cube(x: f64) -> f64 {
    x * x * x
}

fn main() {}
