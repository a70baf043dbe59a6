//! Shapes whose lengths come from the point.

#![allow(clippy::ptr_arg, clippy::needless_pass_by_value)]

use optim::ErrorKind;
use optim::nalgebra::{self, DMatrix, DVector, Vector2, dmatrix, dvector};
use optim::prelude::*;

use crate::shapes::{assert_near, slice};

#[objective]
fn cluster(atoms: &[[f64; 3]]) -> f64 {
    slice(atoms.as_flattened())
}

#[test]
fn a_slice_of_arrays() {
    let start = vec![[0.0; 3]; 3];
    let found: [Vec<[f64; 3]>; 4] = [
        cluster.minimize([[0.0; 3]; 3]).unwrap().x,
        cluster.minimize(&start).unwrap().x,
        cluster.minimize(&start[..]).unwrap().x,
        cluster.minimize(start.clone()).unwrap().x,
    ];
    for atoms in found {
        assert_near(
            atoms.as_flattened(),
            &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0],
        );
    }
    let held = cluster.fix("atoms[0]").bound("atoms[2][0]", ..1.5);
    let min = held.minimize(start).unwrap();
    assert_near(
        min.x.as_flattened(),
        &[0.0, 0.0, 0.0, 4.0, 5.0, 6.0, 1.5, 8.0, 9.0],
    );
    assert!(
        min.to_string().contains("atoms[2][0] = 1.5  (on its upper"),
        "{min}"
    );
    let error = held.minimize([[0.0; 3]; 2]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnknownVariable);
    assert_eq!(
        cluster.minimize([]).unwrap_err().kind(),
        ErrorKind::InvalidStart
    );
}

#[test]
fn a_long_slice_goes_on_the_tape() {
    let gradient = cluster.gradient(vec![[0.0; 3]; 50]);
    let expected: Vec<f64> = (1..=150).map(|i| -2.0 * f64::from(i)).collect();
    assert_near(gradient.as_slice(), &expected);
}

#[derive(Parameters, Clone, Debug, Default)]
struct Peak {
    centre: f64,
    width: f64,
}

#[test]
fn lists_of_vectors_and_structs() {
    #[objective]
    fn vectors(nodes: &[Vector2<f64>]) -> f64 {
        (nodes[0] - Vector2::new(1.0, 2.0)).norm_squared()
            + (nodes[1] - nodes[0] * 2.0).norm_squared()
    }
    #[objective]
    fn borrowed(peaks: &[Peak]) -> f64 {
        let flat: Vec<f64> = peaks
            .iter()
            .flat_map(|peak| [peak.centre, peak.width])
            .collect();
        slice(&flat)
    }
    #[objective]
    fn growable(peaks: &Vec<Peak>) -> f64 {
        borrowed(peaks)
    }
    #[objective]
    fn owned(peaks: Vec<Peak>) -> f64 {
        borrowed(&peaks)
    }
    let nodes: Vec<Vector2<f64>> = vectors.minimize([Vector2::zeros(); 2]).unwrap().x;
    assert_near(nodes[1].as_slice(), &[2.0, 4.0]);
    // Shorter and longer in turn, since the lists are kept between calls.
    for count in [3, 2, 4] {
        let start = vec![Peak::default(); count];
        for min in [
            borrowed.fix("peaks[1].width").minimize(&start).unwrap(),
            growable.fix("peaks[1].width").minimize(&start).unwrap(),
            owned.fix("peaks[1].width").minimize(&start).unwrap(),
        ] {
            assert_eq!(min.x.len(), count);
            assert_near(
                &[min.x[0].width, min.x[1].centre, min.x[1].width],
                &[2.0, 3.0, 0.0],
            );
            assert!(min.to_string().contains("peaks[1].centre = 3"), "{min}");
        }
    }
}

#[derive(Parameters, Clone, Debug)]
struct Layer {
    weights: DVector<f64>,
    bias: f64,
}

#[derive(Parameters, Clone, Debug)]
struct Network {
    scales: Vec<f64>,
    layers: Vec<Layer>,
}

#[objective]
fn of_layer(layer: &Layer) -> f64 {
    slice(layer.weights.as_slice()) + (layer.bias + 1.0).powi(2)
}

#[objective]
fn of_network(network: &Network) -> f64 {
    slice(&network.scales) + network.layers.iter().map(of_layer).sum::<f64>()
}

fn network(scales: usize, widths: &[usize]) -> Network {
    let layer = |&width| Layer {
        weights: DVector::zeros(width),
        bias: 0.0,
    };
    Network {
        scales: vec![0.0; scales],
        layers: widths.iter().map(layer).collect(),
    }
}

#[test]
fn a_struct_takes_its_lengths_from_the_point() {
    let problem = of_network.bound("layers[1].weights", ..1.5).fix("scales");
    let min = problem.minimize(network(1, &[0, 3])).unwrap();
    assert_eq!((min.x.scales.len(), min.x.layers[0].weights.len()), (1, 0));
    assert_near(min.x.layers[1].weights.as_slice(), &[1.0, 1.5, 1.5]);
    assert!(
        min.to_string().contains("layers[0].bias       = -1"),
        "{min}"
    );
    // The same count, divided in two ways.
    assert_near(
        of_network.gradient(network(2, &[1])).as_slice(),
        &[-2.0, -4.0, -2.0, 2.0],
    );
    assert_near(
        of_network.gradient(network(1, &[2])).as_slice(),
        &[-2.0, -2.0, -4.0, 2.0],
    );
    assert_eq!(
        of_network.hessian(network(1, &[2])),
        DMatrix::identity(4, 4) * 2.0
    );
}

#[test]
fn a_flat_slice_serves_where_it_determines_the_lengths() {
    let mut gradient = [0.0; 3];
    assert_eq!(of_layer.gradient_into(&[0.0; 3], &mut gradient), 6.0);
    assert_eq!(gradient, [-2.0, -4.0, 2.0]);
    assert_eq!(cluster.gradient_into(&[0.0; 3], &mut gradient), 14.0);
}

#[test]
#[should_panic(expected = "call `.gradient(x)`")]
fn a_flat_slice_cannot_be_divided_between_lists() {
    of_network.gradient_into(&[0.0; 4], &mut [0.0; 4]);
}

#[test]
#[should_panic(expected = "`x` has 4 entries, but this function needs a multiple of 3")]
fn a_flat_slice_must_hold_whole_items() {
    cluster.gradient_into(&[0.0; 4], &mut [0.0; 4]);
}

#[test]
#[should_panic(expected = "`direction` and `x` differ in shape")]
fn a_direction_has_the_lengths_of_its_point() {
    of_network.directional(network(2, &[1]), network(1, &[2]));
}

#[test]
fn a_dynamic_matrix() {
    #[objective]
    fn cost(w: &DMatrix<f64>, target: &DMatrix<f64>) -> f64 {
        (w - target).norm_squared()
    }
    let target = dmatrix![1.0, 2.0, 3.0; 4.0, 5.0, 6.0];
    let min = cost
        .with(&target)
        .fix("w[(0, 2)]")
        .minimize(DMatrix::zeros(2, 3))
        .unwrap();
    assert_eq!(min.x.shape(), (2, 3));
    assert_near(min.x.as_slice(), &[1.0, 4.0, 2.0, 5.0, 0.0, 6.0]);
}

#[test]
fn aliases_of_lists() {
    type Real = f64;
    type Params = Vec<f64>;
    type Column = DVector<f64>;
    type State = [f64; 2];
    #[objective]
    fn list(p: &Params) -> f64 {
        slice(p)
    }
    #[objective]
    fn column(p: Column) -> f64 {
        slice(p.as_slice())
    }
    #[objective]
    fn reals(p: &[Real]) -> Real {
        slice(p)
    }
    #[objective]
    fn states(p: &[State]) -> f64 {
        slice(p.as_flattened())
    }
    let min = list.minimize([0.0; 2]).unwrap();
    assert!(min.to_string().contains("p[1] = 2"), "{min}");
    assert_near(column.minimize([0.0; 2]).unwrap().x.as_slice(), &[1.0, 2.0]);
    assert_near(&reals.minimize(dvector![0.0, 0.0]).unwrap().x, &[1.0, 2.0]);
    assert_near(&states.minimize([[0.0; 2]; 2]).unwrap().x[1], &[3.0, 4.0]);
}
