use optim::prelude::*;

#[differentiable]
trait Potential {
    fn energy(&self, r: f64) -> f64;
}

struct Spring;

impl Spring {
    fn energy(&self, r: f64) -> f64 {
        r * r
    }
}

#[differentiable]
impl Potential for Spring {
    fn energy(&self, r: f64) -> f64 {
        0.5 * self.energy(r)
    }
}

fn main() {}
