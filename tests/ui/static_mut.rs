use optim::prelude::*;

#[objective]
fn cost(x: f64) -> f64 {
    static mut SCALE: f64 = 1.0;
    unsafe {
        SCALE *= 2.0;
        x * SCALE
    }
}

fn main() {}
