use optim::prelude::*;

struct Spring;

impl Spring {
    #[differentiable]
    fn energy(stretch: f64) -> f64 {
        stretch * stretch
    }
}

fn main() {
    Spring::energy(1.0);
}
