use optim::prelude::*;

fn total(v: &[f64]) -> f64 {
    v.iter().sum()
}

#[objective]
fn cost(x: &[f64]) -> f64 {
    total(x)
}

fn main() {}
