use optim::prelude::*;

macro_rules! square {
    ($x:expr) => {
        $x * $x
    };
}

#[differentiable]
mod shapes {
    pub fn area(side: f64) -> f64 {
        square!(side)
    }
}

fn main() {
    let _ = optim::problem!(|x: f64| shapes::area(x)).minimize(1.0);
}
