use optim::prelude::*;

#[objective]
fn cost(#[data] centre: impl Fn() -> f64, x: f64) -> f64 {
    x - centre()
}

fn main() {}
