//! Data through `.with(..)`.

use std::cell::Cell;
use std::collections::HashMap;

use optim::prelude::*;

#[test]
fn data_is_coerced_as_in_a_call() {
    #[objective]
    fn cost(x: f64, weights: &[f64], label: &str, power: i32, shape: &dyn Fn(f64) -> f64) -> f64 {
        weights
            .iter()
            .map(|&w| shape(w) * x.powi(power))
            .sum::<f64>()
            + if label == "tilted" { x } else { 0.0 }
    }
    let (weights, label, gain) = (vec![1.0, 2.0], String::from("tilted"), 10.0);
    let shape = |w: f64| gain * w;
    let problem = cost.with(&weights, &label, 2, &shape);
    assert_eq!(problem.gradient(1.0)[0], 61.0);
    assert_eq!(problem.hessian(1.0)[0], 60.0);
}

#[test]
fn the_data_mark_ends_the_variables() {
    #[objective]
    fn cost(x: f64, y: f64, #[data] a: f64, b: f64) -> f64 {
        a * x + b * y
    }
    assert_eq!(
        cost.with(2.0, 3.0).gradient([0.0, 0.0]).as_slice(),
        [2.0, 3.0]
    );
    assert_eq!(cost(1.0, 1.0, 2.0, 3.0), 5.0);
}

#[test]
fn data_may_be_of_any_type() {
    struct Borrowed<'a> {
        weights: &'a [f64],
    }
    #[objective]
    fn cost(
        x: f64,
        set: &Borrowed<'_>,
        table: &HashMap<&str, f64>,
        (low, high): (f64, f64),
        calls: &Cell<u32>,
    ) -> f64 {
        calls.set(calls.get() + 1);
        x * (set.weights[0] + table["k"] + high - low)
    }
    let (table, calls) = (HashMap::from([("k", 2.0)]), Cell::new(0));
    assert_eq!(
        cost.with(&Borrowed { weights: &[1.0] }, &table, (1.0, 5.0), &calls)
            .gradient(0.0)[0],
        7.0
    );
    assert_eq!(calls.get(), 1);
}

#[test]
fn data_may_be_generic() {
    #[objective]
    fn cost<T: Copy + Into<f64>, const N: usize>(
        x: f64,
        counts: &[T; N],
        shape: impl Fn(f64) -> f64,
    ) -> f64 {
        counts.iter().map(|&count| x * shape(count.into())).sum()
    }
    assert_eq!(cost.with(&[4_u8, 9], f64::sqrt).gradient(0.0)[0], 5.0);
    assert_eq!(cost(2.0, &[4_u8], f64::sqrt), 4.0);
}

#[test]
fn owned_data_can_be_changed_by_each_call() {
    #[objective]
    fn cost(rate: f64, mut state: [f64; 2]) -> f64 {
        state[0] += rate * state[1];
        state[0] * state[0]
    }
    let problem = cost.with([1.0, 2.0]);
    assert_eq!(
        [problem.gradient(1.0)[0], problem.gradient(1.0)[0]],
        [12.0; 2]
    );
}
