use optim::prelude::*;

#[objective]
fn cost(x: &[f64]) -> f64 {
    std::thread::scope(|scope| scope.spawn(|| x[0] * x[1]).join().unwrap())
}

fn main() {}
