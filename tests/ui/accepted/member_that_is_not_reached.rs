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
    Table.at(2.0) * x
}

fn main() {
    assert_eq!(cost.gradient(1.0)[0], 2.0);
}
