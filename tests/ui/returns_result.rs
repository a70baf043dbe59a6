use optim::prelude::*;

#[objective]
fn cost(x: f64) -> Result<usize, String> {
    Ok(x as usize)
}

fn main() {}
