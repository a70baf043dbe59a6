//! Lower triangles, packed by columns.

use std::ops::Range;

use super::dense::add_columns;
use crate::linalg::{add_scaled, dot};

/// The part of each column of a full square that lies in its lower triangle.
pub fn lower_columns<T>(square: &[T], n: usize) -> Vec<&[T]> {
    let columns = square.chunks_exact(n).enumerate();
    columns.map(|(j, column)| &column[j..]).collect()
}

/// The layout of one with `n` rows.
#[derive(Clone, Copy)]
pub(super) struct Packed(pub usize);

impl Packed {
    #[inline]
    pub fn size(self) -> usize {
        self.0 * (self.0 + 1) / 2
    }

    /// From the diagonal down.
    #[inline]
    pub fn column(self, j: usize) -> Range<usize> {
        let start = j * (2 * self.0 + 1 - j) / 2;
        start..start + self.0 - j
    }

    /// Replaces `x` by L⁻¹ x.
    pub fn solve(self, lower: &[f64], x: &mut [f64]) {
        for j in 0..self.0 {
            let column = &lower[self.column(j)];
            let entry = x[j] / column[0];
            x[j] = entry;
            add_scaled(&mut x[j + 1..], -entry, &column[1..]);
        }
    }

    /// Replaces `x` by L⁻ᵀ x.
    pub fn solve_transposed(self, lower: &[f64], x: &mut [f64]) {
        for j in (0..self.0).rev() {
            let column = &lower[self.column(j)];
            x[j] = (x[j] - dot(&column[1..], &x[j + 1..])) / column[0];
        }
    }

    /// `target -= L x`.
    pub fn subtract_product(self, target: &mut [f64], lower: &[f64], x: &[f64]) {
        for j in 0..self.0 {
            add_scaled(&mut target[j..], -x[j], &lower[self.column(j)]);
        }
    }

    /// `target -= Lᵀ x`.
    pub fn subtract_transposed_product(self, target: &mut [f64], lower: &[f64], x: &[f64]) {
        for j in 0..self.0 {
            target[j] -= dot(&lower[self.column(j)], &x[j..]);
        }
    }

    /// Subtracts the lower triangle of P Qᵀ, where both have `n` rows and lie by columns.
    pub fn subtract_outer(self, target: &mut [f64], p: &[f64], q: &[f64]) {
        let pairs = p.chunks_exact(self.0).zip(q.chunks_exact(self.0));
        for j in 0..self.0 {
            let terms = pairs.clone().map(|(p, q)| (-q[j], &p[j..]));
            add_columns(&mut target[self.column(j)], terms);
        }
    }
}
