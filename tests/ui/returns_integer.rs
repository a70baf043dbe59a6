use optim::prelude::*;

#[objective]
fn cost(x: f64) -> usize {
    x as usize
}

fn main() {
    let _ = cost.minimize(0.0);
}
