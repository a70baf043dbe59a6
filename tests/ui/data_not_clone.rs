use optim::prelude::*;

struct Table(f64);

#[objective]
fn cost(x: f64, table: Table) -> f64 {
    x * table.0
}

fn main() {}
