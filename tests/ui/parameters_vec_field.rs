use optim::prelude::*;

#[derive(Parameters)]
struct Rates {
    orders: Vec<u32>,
}

fn main() {}
