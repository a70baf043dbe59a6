use optim::prelude::*;

#[objective]
struct Cost;

fn main() {}
