fn main() {
    let _ = optim::problem!(|x| x * x);
}
