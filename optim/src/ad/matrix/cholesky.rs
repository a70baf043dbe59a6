//! L from A = L Lᵀ. Both are packed triangles, and L is saved.

use super::dense::add_columns;
use super::triangle::Packed;
use super::{Along, Rule};
use crate::linalg::dot;

#[derive(Clone, Copy, Debug)]
pub struct Cholesky {
    pub n: usize,
}

/// Ā + Āᵀ as a full square, so that a product with it needs only its columns.
struct Symmetrised {
    entries: Vec<f64>,
    n: usize,
}

impl Symmetrised {
    fn zeros(n: usize) -> Self {
        let entries = vec![0.0; n * n];
        Self { entries, n }
    }

    /// `column` is that of Ā from the diagonal down.
    fn set(&mut self, j: usize, column: &[f64]) {
        let corner = &mut self.entries[j * (self.n + 1)..];
        corner[..column.len()].copy_from_slice(column);
        for (entry, value) in corner.iter_mut().step_by(self.n).zip(column) {
            *entry += value;
        }
    }

    /// `target -= S x`, for the trailing corner S that has the length of both.
    fn subtract_product(&self, target: &mut [f64], x: &[f64]) {
        let first = self.n - x.len();
        let columns = self.entries[first * self.n..].chunks_exact(self.n);
        let terms = x.iter().zip(columns);
        add_columns(target, terms.map(|(x, column)| (-x, &column[first..])));
    }
}

impl Cholesky {
    /// Replaces L̄ by Ā.
    fn pull_back(&self, factor: &[f64], adjoints: &mut [f64]) {
        let mut later = Symmetrised::zeros(self.n);
        for j in (0..self.n).rev() {
            let range = Packed(self.n).column(j);
            let (column, adjoint) = (&factor[range.clone()], &mut adjoints[range]);
            let (diagonal, below) = adjoint.split_at_mut(1);
            later.subtract_product(below, &column[1..]);
            let scale = column[0].recip();
            below.iter_mut().for_each(|entry| *entry *= scale);
            diagonal[0] = 0.5 * scale * (diagonal[0] - dot(below, &column[1..]));
            later.set(j, adjoint);
        }
    }
}

impl Rule for Cholesky {
    #[inline]
    fn operand_sizes(&self) -> [usize; 2] {
        [self.result_size(), 0]
    }

    #[inline]
    fn result_size(&self) -> usize {
        Packed(self.n).size()
    }

    #[inline]
    fn saved_size(&self) -> usize {
        self.result_size()
    }

    #[inline]
    fn work(&self) -> usize {
        self.n * self.result_size() / 3
    }

    fn tangent(&self, factor: &[f64], [matrix, _]: [&[f64]; 2], results: &mut [f64]) {
        let packed = Packed(self.n);
        results.copy_from_slice(matrix);
        for j in 0..self.n {
            let range = packed.column(j);
            let (earlier, rest) = results.split_at_mut(range.start);
            let (column, tangent) = (&factor[range.clone()], &mut rest[..range.len()]);
            for [by, of] in [[factor, earlier], [earlier, factor]] {
                let starts = (0..j).map(|k| packed.column(k).start + j - k);
                add_columns(tangent, starts.map(|start| (-by[start], &of[start..])));
            }
            let scale = column[0].recip();
            let diagonal = 0.5 * scale * tangent[0];
            for (entry, value) in tangent.iter_mut().zip(column) {
                *entry = (*entry - value * diagonal) * scale;
            }
            tangent[0] = diagonal;
        }
    }

    fn adjoint(&self, factor: &[f64], results: &[f64], [matrix, _]: [&mut [f64]; 2]) {
        matrix.copy_from_slice(results);
        self.pull_back(factor, matrix);
    }

    /// The curvature of L Lᵀ takes (Ā + Āᵀ) L̇ from the tangent of L̄.
    fn adjoint_tangent(
        &self,
        factor: &[f64],
        along: Along<'_>,
        results: &[f64],
        [matrix, _]: [&mut [f64]; 2],
    ) {
        matrix.copy_from_slice(results);
        let mut weights = Symmetrised::zeros(self.n);
        for j in (0..self.n).rev() {
            let range = Packed(self.n).column(j);
            weights.set(j, &along.adjoints.operands[0][range.clone()]);
            weights.subtract_product(&mut matrix[range.clone()], &along.tangents.results[range]);
        }
        self.pull_back(factor, matrix);
    }
}
