//! ndarray's vectors as points and data.

use ndarray::{Array1, ArrayRef1, array, s};
use optim::prelude::*;

#[model]
fn line(t: f64, a: f64, b: f64) -> f64 {
    a + b * t
}

#[objective]
fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

#[test]
fn columns_of_a_table_are_data() {
    let table = array![[0.0, 1.0, 0.1], [1.0, 3.5, 0.2], [2.0, 5.0, 0.1]];
    let expected = line
        .sigma([0.1, 0.2, 0.1])
        .fit(&[0.0, 1.0, 2.0], &[1.0, 3.5, 5.0], [0.0; 2])
        .unwrap();
    let y: Array1<f64> = table.column(1).to_owned();
    let fit = line
        .sigma(&table.column(2))
        .fit(&table.column(0), &y, [0.0; 2])
        .unwrap();
    assert_eq!((fit.x, fit.chi_square), (expected.x, expected.chi_square));
}

#[test]
fn arrays_and_views_are_points() {
    let x = array![1.0, 2.0, 3.0];
    let reference: &ArrayRef1<f64> = &x;
    assert_eq!(bowl.gradient(&x).as_slice(), [2.0, 4.0, 6.0]);
    assert_eq!(bowl.gradient(reference).as_slice(), [2.0, 4.0, 6.0]);
    assert_eq!(bowl.gradient(x.slice(s![..;-2])).as_slice(), [6.0, 2.0]);
    assert!(bowl.minimize(x).unwrap().value < 1e-30);
}
