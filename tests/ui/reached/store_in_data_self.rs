use optim::prelude::*;

struct Log {
    last: f64,
}

#[differentiable]
impl Log {
    fn note(&mut self, x: f64) -> f64 {
        self.last = x;
        x
    }
}

fn main() {
    let _ = optim::problem!(|x: f64| Log { last: 0.0 }.note(x)).minimize(1.0);
}
