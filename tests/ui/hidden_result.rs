use optim::prelude::*;

#[differentiable]
fn shown(x: f64) -> impl std::fmt::Display {
    x
}

fn main() {}
