use optim::prelude::*;

#[objective]
fn cost() -> f64 {
    1.0
}

fn main() {}
