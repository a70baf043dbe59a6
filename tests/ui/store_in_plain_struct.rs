use optim::prelude::*;

struct State {
    energy: f64,
}

#[objective]
fn cost(x: &[f64]) -> f64 {
    let state = State { energy: x[0] };
    state.energy
}

fn main() {}
