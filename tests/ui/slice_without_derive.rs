use optim::prelude::*;

struct Peak {
    width: f64,
}

#[objective]
fn cost(peaks: &[Peak]) -> f64 {
    peaks[0].width
}

fn main() {}
