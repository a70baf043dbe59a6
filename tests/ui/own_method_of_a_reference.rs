use optim::prelude::*;

trait Smooth {
    fn abs(self) -> f64;
}

impl Smooth for &f64 {
    fn abs(self) -> f64 {
        (self * self + 1.0).sqrt()
    }
}

#[objective]
fn cost(x: &[f64]) -> f64 {
    x.iter().map(|entry| entry.abs()).sum::<f64>() + x[0].abs()
}

fn main() {}
