use optim::prelude::*;

fn square(v: f64) -> f64 {
    v * v
}

#[objective]
fn cost(x: &[f64]) -> f64 {
    x.iter().copied().map(square).sum()
}

fn main() {}
