//! LDLᵀ factorisation within an envelope, without pivoting.

use super::vector::{add_scaled, dot};
use crate::envelope::Envelope;

/// A unit lower triangle L and a diagonal D.
#[derive(Default)]
pub struct Ldl {
    /// L below the diagonal, and the reciprocal of D on it.
    factor: Envelope,
}

/// The row at which a factorisation was given up.
#[derive(Clone, Copy, Debug)]
pub struct Rejected {
    pub row: usize,
    pub pivot: f64,
}

impl Ldl {
    /// Factorises `matrix` plus the diagonal that `shift` gives for each row.
    ///
    /// `vet` sees each row's pivot and returns the one to use, or `None` to give up.
    #[inline]
    pub fn factorize(
        &mut self,
        matrix: &Envelope,
        shift: impl Fn(usize) -> f64,
        mut vet: impl FnMut(usize, f64) -> Option<f64>,
    ) -> Result<(), Rejected> {
        self.factor.copy_from(matrix);

        let (ends, values) = self.factor.parts_mut();
        let mut begin = 0;
        for (index, &end) in ends.iter().enumerate() {
            let (above, row) = values[..end].split_at_mut(begin);
            let width = row.len() - 1;
            let first = index - width;
            let row_ends = &ends[first..index];
            // The row first becomes L times D, which is what the inner products need.
            for k in 1..width {
                let other = &above[row_ends[k - 1]..row_ends[k] - 1];
                let shared = other.len().min(k);
                row[k] -= dot(&row[k - shared..k], &other[other.len() - shared..]);
            }
            let mut pivot = row[width] + shift(index);
            for (entry, &row_end) in row.iter_mut().zip(row_ends) {
                let multiplier = *entry * above[row_end - 1];
                pivot -= multiplier * *entry;
                *entry = multiplier;
            }
            let pivot = vet(index, pivot).ok_or(Rejected { row: index, pivot })?;

            row[width] = pivot.recip();
            begin = end;
        }
        Ok(())
    }

    /// Replaces each pivot and keeps L.
    pub fn replace_pivots(&mut self, replace: impl Fn(f64) -> f64) {
        let (ends, values) = self.factor.parts_mut();
        for &end in ends {
            values[end - 1] = replace(values[end - 1].recip()).recip();
        }
    }

    /// Overwrites `vector` with the solution of L D Lᵀ z = `vector`.
    pub fn solve(&self, vector: &mut [f64]) {
        for (index, row) in self.factor.rows().enumerate() {
            let width = row.len() - 1;
            vector[index] -= match row {
                [_] => 0.0,
                [left, _] => left * vector[index - 1],
                _ => dot(&row[..width], &vector[index - width..index]),
            };
        }
        for (entry, row) in vector.iter_mut().zip(self.factor.rows()) {
            *entry *= row[row.len() - 1];
        }
        self.solve_transposed(vector);
    }

    /// Writes the direction along which the matrix's curvature is the rejected pivot.
    pub fn witness(&self, rejected: Rejected, direction: &mut [f64]) {
        direction.fill(0.0);
        direction[rejected.row] = 1.0;
        self.solve_transposed(&mut direction[..=rejected.row]);
    }

    /// Applies the inverse of Lᵀ, or of as much of it as `vector` is long.
    #[inline]
    fn solve_transposed(&self, vector: &mut [f64]) {
        for index in (1..vector.len()).rev() {
            let row = self.factor.row(index);
            let width = row.len() - 1;
            let solved = vector[index];
            match row {
                [_] => {}
                [left, _] => vector[index - 1] -= solved * left,
                _ => add_scaled(&mut vector[index - width..index], -solved, &row[..width]),
            }
        }
    }
}
