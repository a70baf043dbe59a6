use optim::prelude::*;

#[objective]
fn cost(x: f64) -> Result<f64, String> {
    Ok(x)
}

fn main() {}
