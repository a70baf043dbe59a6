use optim::prelude::*;

struct Rates {
    rate: f64,
}

#[objective]
fn cost(p: &Rates) -> f64 {
    p.rate * p.rate
}

fn main() {}
