use optim::prelude::*;

#[objective]
fn cost(x: &[f64]) -> f64 {
    x[0] as f32 as f64
}

fn main() {}
