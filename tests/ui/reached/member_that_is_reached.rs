use optim::prelude::*;

fn tabulated(x: f64) -> f64 {
    x
}

struct Table;

#[differentiable]
impl Table {
    fn at(&self, x: f64) -> f64 {
        tabulated(x)
    }
}

#[objective]
fn cost(x: f64) -> f64 {
    Table.at(x)
}

fn main() {
    let _ = cost.minimize(1.0);
}
