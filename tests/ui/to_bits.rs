use optim::prelude::*;

#[objective]
fn cost(x: &[f64]) -> f64 {
    f64::from_bits(x[0].to_bits() & !1)
}

fn main() {}
