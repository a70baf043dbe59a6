use optim::prelude::*;

enum Shape {
    Disc { radius: f64 },
}

#[objective]
fn cost(x: &[f64]) -> f64 {
    let Shape::Disc { radius } = Shape::Disc { radius: x[0] };
    radius
}

fn main() {}
