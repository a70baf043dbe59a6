use optim::prelude::*;

struct Model;

impl Model {
    #[objective]
    fn cost(&self, x: f64) -> f64 {
        x
    }
}

fn main() {
    Model.cost(1.0);
}
