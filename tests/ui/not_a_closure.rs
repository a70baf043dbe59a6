fn square(x: f64) -> f64 {
    x * x
}

fn main() {
    let _ = optim::problem!(square);
    square(1.0);
}
