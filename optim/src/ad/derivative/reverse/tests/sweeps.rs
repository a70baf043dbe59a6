//! Gradients, Hessians and their products from a finished tape.

use nalgebra::Dyn;

use super::super::Expansion;
use super::functions::{LogSumExp, Product, Rosenbrock};
use super::{ClosedForm, assert_close, assert_derivatives, point};
use crate::ad::derivative::{Body, Listed};
use crate::ad::scalar::Variable;
use crate::base::envelope::Envelope;
use crate::base::evaluator::Curvature;

const ROSENBROCK: Rosenbrock = Rosenbrock {
    preaccumulated: false,
};

fn record(expansion: &mut Expansion, function: &impl Body, x: &[f64]) {
    expansion.record(function, x, &mut vec![0.0; x.len()], None);
}

/// Asserts the Hessian's entries, and returns how many are stored.
#[track_caller]
fn assert_envelope(expansion: &mut Expansion, function: &impl ClosedForm, x: &[f64]) -> usize {
    let (n, mut envelope) = (x.len(), Envelope::default());
    record(expansion, function, x);
    assert!(expansion.assemble(&mut envelope, usize::MAX));
    let mut full = vec![0.0; n * n];
    for (row, entries) in envelope.rows().enumerate() {
        for (column, &entry) in (0..=row).rev().zip(entries.iter().rev()) {
            (full[row * n + column], full[column * n + row]) = (entry, entry);
        }
    }
    assert_close(&full, &function.derivatives(x).1);
    envelope.rows().map(<[f64]>::len).sum()
}

#[test]
fn a_chain_of_terms() {
    // The longer tapes are short beside the square, which is then filled another way.
    for n in [2, 3, 20, 60, 5] {
        assert_derivatives(&ROSENBROCK, &point(n));
    }
}

#[test]
fn a_product_of_all_the_variables() {
    for n in [1, 2, 3, 12] {
        assert_derivatives(&Product, &point(n));
    }
}

#[test]
fn rows_of_data_on_each_side_of_a_batch() {
    for n in [2, 7, 8, 9, 21] {
        for rows in [2, 31, 32, 33, 70] {
            let preaccumulated = false;
            let function = LogSumExp {
                rows,
                preaccumulated,
            };
            assert_derivatives(&function, &point(n));
        }
    }
}

#[test]
fn a_tridiagonal_hessian_is_stored_as_one() {
    let mut expansion = Expansion::default();
    assert_eq!(assert_envelope(&mut expansion, &ROSENBROCK, &point(30)), 59);
    assert_eq!(expansion.cost().envelope_entries, 59);
}

#[test]
fn an_envelope_over_the_limit_is_refused() {
    let (mut expansion, mut envelope) = (Expansion::default(), Envelope::default());
    record(&mut expansion, &ROSENBROCK, &point(30));
    assert!(!expansion.assemble(&mut envelope, 58));
    assert!(expansion.assemble(&mut envelope, 59));
}

#[test]
fn an_envelope_that_has_become_too_narrow_is_widened() {
    let (mut expansion, x) = (Expansion::default(), point(10));
    assert_eq!(assert_envelope(&mut expansion, &ROSENBROCK, &x), 19);
    assert_eq!(assert_envelope(&mut expansion, &Product, &x), 55);
}

#[test]
fn terms_add_up_to_the_lower_triangle_and_are_no_more_than_promised() {
    fn check(function: &impl ClosedForm) {
        let (n, mut expansion) = (10, Expansion::default());
        record(&mut expansion, function, &point(n));
        let (mut full, mut count) = (vec![0.0; n * n], 0);
        expansion.terms(&mut |term| {
            assert!(term.row >= term.column);
            full[term.row * n + term.column] += term.value;
            full[term.column * n + term.row] = full[term.row * n + term.column];
            count += 1;
        });
        assert_close(&full, &function.derivatives(&point(n)).1);
        let promised = expansion.cost().terms;
        assert!(count <= promised, "{count} terms, of {promised}");
    }
    check(&ROSENBROCK);
    check(&Product);
    check(&LogSumExp {
        rows: 40,
        preaccumulated: false,
    });
}

/// x₀x₁, beside a node with an infinite slope that the result does not use.
struct DeadEnd;

impl Body for DeadEnd {
    type Size = Dyn;

    fn value(&self, x: &[f64]) -> f64 {
        x[0] * x[1]
    }

    fn run<C: Listed>(&self, x: &[Variable<C>]) -> Variable<C> {
        let _ = x[0].sqrt() + x[1];
        x[0] * x[1]
    }
}

#[test]
fn an_unused_infinite_slope_does_not_spoil_the_result() {
    let (mut expansion, mut gradient, mut hessian) = (Expansion::default(), [0.0; 2], [0.0; 4]);
    expansion.record(&DeadEnd, &[0.0, 3.0], &mut gradient, None);
    expansion.write_dense(&mut hessian);
    assert_eq!((gradient, hessian), ([3.0, 0.0], [0.0, 1.0, 1.0, 0.0]));
}
