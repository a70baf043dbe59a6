//! The Hessian in compressed sparse columns.

use nalgebra_sparse::{CooMatrix, CscMatrix};

use super::{Body, Expansion, Pooled};
use crate::base::envelope::Envelope;
use crate::base::evaluator::{Curvature, Term};

/// Filling an envelope beats sorting terms until it has this many times more entries.
const ENTRIES_PER_TERM: usize = 8;

pub(crate) fn sparse_hessian(body: &impl Body, x: &[f64]) -> CscMatrix<f64> {
    let mut expansion = Expansion::take();
    expansion.keep_sparsity();
    let value = expansion.record(body, x, &mut vec![0.0; x.len()], None);
    if value.is_finite() {
        compress(&mut expansion, x.len())
    } else {
        CscMatrix::identity(x.len()) * f64::NAN
    }
}

fn compress(expansion: &mut Expansion, n: usize) -> CscMatrix<f64> {
    let cost = expansion.cost();
    if cost.envelope_entries / ENTRIES_PER_TERM <= cost.terms {
        let mut envelope = Pooled::<Envelope>::take();
        expansion.assemble(&mut envelope, usize::MAX);
        return from_envelope(&envelope);
    }
    let mut terms = CooMatrix::new(n, n);
    expansion.terms(&mut |Term { row, column, value }| {
        terms.push(row, column, value);
        if row != column {
            terms.push(column, row, value);
        }
    });
    CscMatrix::from(&terms).filter(|_, _, value| *value != 0.0)
}

fn from_envelope(envelope: &Envelope) -> CscMatrix<f64> {
    // In this order the rows of each column ascend, as the format demands.
    fn for_each_entry(envelope: &Envelope, mut visit: impl FnMut(Term)) {
        for row in 0..envelope.dimension() {
            let entries = envelope.row(row);
            for (column, &value) in (row + 1 - entries.len()..)
                .zip(entries)
                .filter(|(_, value)| **value != 0.0)
            {
                visit(Term { row, column, value });
                if row != column {
                    visit(Term {
                        row: column,
                        column: row,
                        value,
                    });
                }
            }
        }
    }
    let n = envelope.dimension();
    let mut starts = vec![0; n + 1];
    for_each_entry(envelope, |entry| starts[entry.column + 1] += 1);
    for column in 0..n {
        starts[column + 1] += starts[column];
    }
    let (mut rows, mut values, mut next) =
        (vec![0; starts[n]], vec![0.0; starts[n]], starts.clone());
    for_each_entry(envelope, |Term { row, column, value }| {
        (rows[next[column]], values[next[column]]) = (row, value);
        next[column] += 1;
    });
    CscMatrix::try_from_csc_data(n, n, starts, rows, values)
        .expect("rows ascend within each column")
}
