//! A sparse symmetric matrix in a record, in the field that a dense one would take.
//!
//! Each row lists its entries up to the diagonal, as a column and a value in turn. Records that hold one
//! have version 2.

use super::Fault;
use crate::base::evaluator::Term;
use crate::linalg::{Symmetric, Terms};

pub(super) fn rows(matrix: &Symmetric) -> Vec<Vec<f64>> {
    let mut rows = vec![Vec::new(); matrix.symbolic().dimension()];
    matrix.terms(&mut |Term { row, column, value }| rows[row].extend([column as f64, value]));
    rows
}

/// Fails unless the rows are those of a matrix of `n` variables.
pub(super) fn matrix(rows: &[Vec<f64>], n: usize) -> Result<Symmetric, Fault> {
    let is_sound = |(row, entries): (usize, &Vec<f64>)| {
        let (pairs, rest) = entries.as_chunks();
        let is_column = |column: f64| column.fract() == 0.0 && (0.0..=row as f64).contains(&column);
        rest.is_empty()
            && (pairs.iter()).all(|&[column, value]| is_column(column) && value.is_finite())
    };
    let damaged =
        || "the record is damaged: it lacks the sparse matrix that version 2 holds".to_owned();
    if rows.len() != n || !rows.iter().enumerate().all(is_sound) {
        return Err(damaged());
    }
    let terms: Terms = &mut |sink| {
        for (row, entries) in rows.iter().enumerate() {
            for &[column, value] in entries.as_chunks().0 {
                let column = column as usize;
                sink(Term { row, column, value });
            }
        }
    };
    let mut matrix = Symmetric::for_terms(n, terms, usize::MAX).ok_or_else(damaged)?;
    matrix.assemble(terms);
    Ok(matrix)
}
