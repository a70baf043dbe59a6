use optim::prelude::*;

#[objective]
fn cost(x: &[f64]) -> f64 {
    format!("{:.2}", x[0]).parse().unwrap()
}

fn main() {}
