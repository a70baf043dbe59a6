use optim::prelude::*;

#[objective]
async fn cost(x: f64) -> f64 {
    x
}

fn main() {}
