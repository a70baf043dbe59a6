use optim::prelude::*;

#[model]
fn line(t: f64, slope: f64, #[data] offset: f64) -> f64 {
    offset + slope * t
}

fn main() {
    let _ = line.fit(&[1.0], &[2.0], 1.0);
}
