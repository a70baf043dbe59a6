fn main() {
    let _ = optim::problem!(|x: &[f64], weight: f64| weight * x[0]);
}
