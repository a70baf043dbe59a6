use optim::prelude::*;

struct Gaps;

#[residuals]
fn gaps(_x: f64) -> Gaps {
    Gaps
}

fn main() {}
