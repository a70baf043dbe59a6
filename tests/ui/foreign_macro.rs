use optim::prelude::*;

macro_rules! square {
    ($v:expr) => {
        $v * $v
    };
}

#[objective]
fn cost(x: &[f64]) -> f64 {
    square!(x[0])
}

fn main() {}
