struct Table;

#[optim::differentiable(num_dual)]
impl Table {}

fn main() {}
