use optim::prelude::*;

#[differentiable]
struct Field {
    gain: f64,
    shape: Box<dyn Fn(f64) -> f64>,
}

#[differentiable]
fn response(field: &Field, x: f64) -> f64 {
    field.gain * (field.shape)(1.0) * x
}

#[objective]
fn cost(x: f64, field: &Field) -> f64 {
    response(field, x)
}

fn main() {}
