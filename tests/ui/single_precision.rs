use optim::prelude::*;

#[objective]
fn cost(x: &[f32]) -> f64 {
    x[0].into()
}

fn main() {}
