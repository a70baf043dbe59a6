use optim::prelude::*;

#[objective]
fn cost(#[data] k: f64) -> f64 {
    k
}

fn main() {}
