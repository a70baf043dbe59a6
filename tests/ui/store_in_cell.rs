use optim::prelude::*;

#[objective]
fn cost(x: f64, last: &std::cell::Cell<f64>) -> f64 {
    last.set(x);
    x * x
}

fn main() {}
