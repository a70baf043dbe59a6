use optim::prelude::*;

#[differentiable]
struct Spring {
    stiffness: f64,
}

impl Spring {
    fn period(&self) -> f64 {
        self.stiffness.sqrt().recip()
    }
}

#[objective]
fn cost(stiffness: f64) -> f64 {
    Spring { stiffness }.period()
}

fn main() {}
