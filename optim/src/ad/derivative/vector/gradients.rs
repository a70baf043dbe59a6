//! The gradient of each row in turn.

use super::{Source, SparseJacobian};
use crate::linalg::all_finite;

/// Rows that are recorded at a time.
const BLOCK_ROWS: usize = 1024;

/// Takes a row's value and its gradient.
type Visit<'a> = &'a mut dyn FnMut(f64, &[f64]);

pub(crate) fn visit_dense_rows(source: &dyn Source, x: &[f64], rows: usize, visit: Visit<'_>) {
    let (mut columns, mut gradient) = (vec![0.0; rows * (x.len() + 1)], vec![0.0; x.len()]);
    source.jacobian(x, 0..rows, &mut columns);
    for row in 0..rows {
        for (variable, slope) in gradient.iter_mut().enumerate() {
            *slope = columns[variable * rows + row];
        }
        visit(columns[x.len() * rows + row], &gradient);
    }
}

/// For a model whose rows each depend on few of many variables.
pub(crate) fn visit_sparse_rows(source: &dyn Source, x: &[f64], rows: usize, visit: Visit<'_>) {
    let (mut jacobian, mut gradient) = (SparseJacobian::default(), vec![0.0; x.len()]);
    let mut start = 0;
    while start < rows {
        let mut block = start..rows.min(start + BLOCK_ROWS);
        if !source.sparse_jacobian(x, block.clone(), &mut jacobian, usize::MAX) {
            return visit_dense_rows(source, x, rows, visit);
        }
        // What is undefined in one row would spoil the others.
        if !(jacobian.rows.undefined.is_empty() && all_finite(&jacobian.rows.values)) {
            block.end = start + 1;
            source.sparse_jacobian(x, block.clone(), &mut jacobian, usize::MAX);
        }
        let found = &jacobian.rows;
        for group in found.groups() {
            for (k, row) in group.rows.clone().enumerate() {
                let slopes = &group.slopes[k * group.variables.len()..];
                for (&variable, &slope) in group.variables.iter().zip(slopes) {
                    gradient[variable as usize] = slope;
                }
                (found.undefined.iter()).for_each(|&variable| gradient[variable] = f64::NAN);
                visit(found.values[row], &gradient);
                gradient.fill(0.0);
            }
        }
        start = block.end;
    }
}
