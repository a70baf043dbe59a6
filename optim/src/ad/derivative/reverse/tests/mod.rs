//! The tapes, held to closed forms.

mod functions;
mod preaccumulation;
mod recording;
mod sweeps;

use super::tape::{Node, Recording};
use super::{Case, Expansion, FirstOrderVariable, SecondOrderVariable};
use crate::ad::derivative::Body;
use crate::ad::derivative::ties::{Order, Passed};
use crate::ad::scalar::{Origin, Variable};

/// Of the largest entry: the rounding in a sum of a few thousand terms.
const ROUNDING: f64 = 1e-12;

/// A function that knows its own derivatives.
trait ClosedForm: Body {
    /// The gradient, and the Hessian in full.
    fn derivatives(&self, x: &[f64]) -> (Vec<f64>, Vec<f64>);
}

/// No two coordinates are equal, and none is zero.
fn point(n: usize) -> Vec<f64> {
    (0..n).map(|k| 0.5 * (1.0 + k as f64).sin()).collect()
}

fn first_order_inputs<const N: usize>() -> [Variable<FirstOrderVariable>; N] {
    let mut inputs = Vec::new();
    let at = |index| FirstOrderVariable::new(index, 1.0);
    super::seed(&mut inputs, &point(N), Origin::NONE, at)
        .try_into()
        .unwrap()
}

fn second_order_inputs<const N: usize>() -> [Variable<SecondOrderVariable>; N] {
    let mut inputs = Vec::new();
    let at = |index| SecondOrderVariable::linear(index, 1.0);
    super::seed(&mut inputs, &point(N), Origin::NONE, at)
        .try_into()
        .unwrap()
}

/// The nodes that `compute` puts on a tape with this many inputs.
fn count_nodes<N: Node, R>(inputs: usize, compute: impl FnOnce() -> R) -> usize {
    let mut nodes = Vec::<N>::new();
    let recording = Recording::begin(&mut nodes, inputs + 1, Origin::NONE);
    compute();
    drop(recording);
    nodes.len()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    let largest = expected.iter().fold(0.0, |most, e| e.abs().max(most));
    for (index, (f, e)) in found.iter().zip(expected).enumerate() {
        let close = (f - e).abs() <= ROUNDING * largest;
        assert!(close, "entry {index} is {f:e}, not {e:e}");
    }
}

/// Holds the first-order tape, and the second-order one with and without care, to the closed form.
#[track_caller]
fn assert_derivatives(function: &impl ClosedForm, x: &[f64]) {
    use crate::base::evaluator::Curvature;

    let (n, value) = (x.len(), function.value(x));
    let (gradient, hessian) = function.derivatives(x);
    let mut found = vec![f64::NAN; n];
    assert_close(
        &[super::gradient(&|x| function.run(x), x, &mut found)],
        &[value],
    );
    assert_close(&found, &gradient);

    let direction: Vec<f64> = (0..n).map(|k| (k as f64).cos()).collect();
    let times_direction = |row: &[f64]| row.iter().zip(&direction).map(|(h, d)| h * d).sum();
    let product: Vec<f64> = hessian.chunks(n).map(times_direction).collect();
    for is_careful in [false, true] {
        let (mut expansion, mut found) = (Expansion::take(), vec![f64::NAN; n]);
        assert_close(&[expansion.record(function, x, &mut found, None)], &[value]);
        if is_careful {
            found.fill(f64::NAN);
            let passed = Passed::new(0, Order::Second, None);
            Case {
                body: &|x| function.run(x),
                x,
                passed,
            }
            .record(&mut expansion.graph, &mut found);
        }
        assert_close(&found, &gradient);
        expansion.multiply(&direction, &mut found);
        assert_close(&found, &product);
        let mut found = vec![f64::NAN; n * n];
        expansion.write_dense(&mut found);
        assert_close(&found, &hessian);
    }
}
