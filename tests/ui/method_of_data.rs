use optim::prelude::*;

struct Spline;

impl Spline {
    fn at(&self, t: f64) -> f64 {
        t
    }
}

#[objective]
fn cost(x: f64, spline: &Spline) -> f64 {
    spline.at(x)
}

fn main() {}
