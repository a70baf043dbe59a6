use optim::prelude::*;

#[objective]
fn cost(x: f64, history: &std::cell::RefCell<Vec<f64>>) -> f64 {
    history.borrow_mut().push(x);
    x * x
}

fn main() {}
