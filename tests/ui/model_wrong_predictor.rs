use optim::prelude::*;

#[model]
fn ray(t: f64, slope: f64) -> f64 {
    slope * t
}

fn main() {
    let days: [u32; 2] = [1, 2];
    let _ = ray.fit(&days, &[2.0, 4.0], 1.0);
}
