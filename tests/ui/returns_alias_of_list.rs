use optim::prelude::*;

type Pair = [f64; 2];

#[objective]
fn cost(x: f64) -> Option<Pair> {
    Some([x, x])
}

fn main() {}
