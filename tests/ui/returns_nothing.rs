use optim::prelude::*;

#[objective]
fn cost(x: f64) {
    println!("{x}");
}

fn main() {
    cost(1.0);
}
