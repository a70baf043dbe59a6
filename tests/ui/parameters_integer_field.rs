use optim::prelude::*;

#[derive(Parameters)]
struct Rates {
    rate: f64,
    order: u32,
}

fn main() {}
