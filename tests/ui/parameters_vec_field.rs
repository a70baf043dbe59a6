use optim::prelude::*;

#[derive(Parameters)]
struct Rates {
    rates: Vec<f64>,
}

fn main() {}
