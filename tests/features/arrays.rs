//! ndarray's arrays as variables, residuals, points and data.

use ndarray::{Array1, Array2, ArrayRef1, ArrayView1, array, s};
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

#[test]
fn vectors_are_variables() {
    #[objective]
    fn borrowed(x: &Array1<f64>) -> f64 {
        (x[0] - 1.0).powi(2) + (x[1] - 2.0).powi(2)
    }
    #[objective]
    fn owned(x: Array1<f64>) -> f64 {
        (x[0] - 1.0).powi(2) + (x[1] - 2.0).powi(2)
    }
    #[objective]
    fn viewed(x: ArrayView1<f64>, centre: ArrayView1<f64>) -> f64 {
        (x[0] - centre[0]).powi(2) + (x[1] - centre[1]).powi(2)
    }
    let (start, centre) = (Array1::zeros(2), array![1.0, 2.0]);
    assert_eq!(viewed(start.view(), centre.view()), 5.0);
    let found: [Array1<f64>; 3] = [
        borrowed.minimize(&start).unwrap().x,
        owned.minimize([0.0; 2]).unwrap().x,
        viewed.with(centre.view()).minimize(start.view()).unwrap().x,
    ];
    assert!(found.iter().all(|x| x == centre), "{found:?}");
}

#[test]
fn a_table_keeps_its_shape_whatever_its_order_in_memory() {
    #[objective]
    fn cost(w: &Array2<f64>, target: &Array2<f64>) -> f64 {
        w.iter().zip(target).map(|(w, t)| (w - t).powi(2)).sum()
    }
    let target = array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]];
    let start = array![[0.0, 0.0], [9.0, 0.0], [0.0, 0.0]];
    let min = cost
        .with(&target)
        .fix("w[(0, 1)]")
        .minimize(start.t())
        .unwrap();
    assert_eq!(min.x, array![[1.0, 9.0, 3.0], [4.0, 5.0, 6.0]]);
    assert_eq!(
        cost.with(&target).gradient(start.t()).as_slice(),
        [-2.0, 14.0, -6.0, -8.0, -10.0, -12.0]
    );
}

#[test]
fn arrays_are_fields_and_residuals() {
    #[derive(Parameters)]
    struct Layer {
        weights: Array2<f64>,
        biases: Array1<f64>,
    }
    #[residuals]
    fn gaps(layer: &Layer) -> Array1<f64> {
        let mut gaps = Array1::from(vec![
            layer.weights[(0, 0)] - 1.0,
            layer.biases[0] * 2.0 - 4.0,
        ]);
        gaps.invert_axis(ndarray::Axis(0));
        gaps
    }
    let start = Layer {
        weights: Array2::zeros((1, 1)),
        biases: Array1::zeros(1),
    };
    assert_eq!(gaps.jacobian(&start).as_slice(), [0.0, 1.0, 2.0, 0.0]);
    let Layer { weights, biases } = gaps.minimize(start).unwrap().x;
    assert!((weights[(0, 0)] - 1.0).abs() + (biases[0] - 2.0).abs() < 1e-12);
}
