fn square(x: f64) -> f64 {
    x * x
}

fn main() {
    let _ = optim::problem!(|x: f64| square(x)).minimize(1.0);
}
