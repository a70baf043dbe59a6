use optim::prelude::*;

#[derive(Parameters)]
enum Rates {
    Fast(f64),
}

fn main() {}
