use optim::prelude::*;

#[residuals]
fn gap(x: f64) -> Result<f64, String> {
    Ok(x)
}

fn main() {}
