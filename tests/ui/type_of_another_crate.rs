use optim::prelude::*;
use statrs::distribution::{Continuous, Normal};

#[objective]
fn cost(mean: f64) -> f64 {
    -Normal::new(mean, 1.0).unwrap().ln_pdf(0.5)
}

fn main() {}
