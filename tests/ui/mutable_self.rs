use optim::prelude::*;

struct Counter(u32);

#[differentiable]
impl Counter {
    #[objective]
    fn cost(&mut self, x: f64) -> f64 {
        self.0 += 1;
        x * x
    }
}

fn main() {}
