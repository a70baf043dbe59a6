use num_traits::Float;
use optim::prelude::*;

fn square<T: Float>(x: T) -> T {
    x * x
}

#[objective]
fn cost(x: f64) -> f64 {
    square(x)
}

fn main() {}
