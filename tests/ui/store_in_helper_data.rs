use optim::prelude::*;

#[differentiable]
fn record(x: f64, #[data] log: &mut [f64]) {
    log[0] = x;
}

fn main() {}
