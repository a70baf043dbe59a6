//! Products of dense matrices that lie in slices.

use multiversion::multiversion;
use nalgebra::{DMatrixViewMut, Dyn, MatrixView};

use crate::linalg::dot;

/// nalgebra packs its factors for a kernel only if every dimension is at least this.
const LEAST_PACKED: usize = 6;

/// A matrix whose entries have no gaps.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub rows: usize,
    pub columns: usize,
    is_by_rows: bool,
}

impl Shape {
    #[inline]
    pub fn by_columns(rows: usize, columns: usize) -> Self {
        Self {
            rows,
            columns,
            is_by_rows: false,
        }
    }

    /// The same entries, read the other way.
    #[inline]
    pub fn transposed(self) -> Self {
        Self {
            rows: self.columns,
            columns: self.rows,
            is_by_rows: !self.is_by_rows,
        }
    }

    #[inline]
    pub fn size(self) -> usize {
        self.rows * self.columns
    }

    /// The distances between rows and between columns.
    #[inline]
    pub fn strides(self) -> [usize; 2] {
        match self.is_by_rows {
            true => [self.columns, 1],
            false => [1, self.rows],
        }
    }

    pub(super) fn of(self, entries: &[f64]) -> View<'_> {
        View {
            entries: &entries[..self.size()],
            shape: self,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    entries: &'a [f64],
    shape: Shape,
}

impl<'a> View<'a> {
    pub fn transposed(self) -> Self {
        self.shape.transposed().of(self.entries)
    }

    fn strided(self) -> MatrixView<'a, f64, Dyn, Dyn, Dyn, Dyn> {
        let (Shape { rows, columns, .. }, [down, across]) = (self.shape, self.shape.strides());
        let [rows, columns, down, across] = [rows, columns, down, across].map(Dyn);
        MatrixView::from_slice_with_strides_generic(self.entries, rows, columns, down, across)
    }

    /// `target += factor * self * vector`.
    fn apply(self, target: &mut [f64], factor: f64, vector: &[f64]) {
        let Shape { rows, columns, .. } = self.shape;
        if rows == 1 || (self.shape.is_by_rows && columns > 1) {
            for (entry, row) in target.iter_mut().zip(self.entries.chunks_exact(columns)) {
                *entry += factor * dot(row, vector);
            }
        } else {
            let factors = vector.iter().map(|entry| factor * entry);
            add_columns(target, factors.zip(self.entries.chunks_exact(rows)));
        }
    }
}

/// `target += factor * left * right`, where `target` has the given `shape`.
pub(super) fn add_product(target: &mut [f64], shape: Shape, factor: f64, [left, right]: [View; 2]) {
    let (Shape { rows, columns, .. }, depth) = (shape, left.shape.columns);
    let is_vector = rows == 1 || columns == 1;
    if columns > 1 && (rows == 1 || (shape.is_by_rows && !is_vector)) {
        let (shape, factors) = (Shape::by_columns(columns, rows), [right, left]);
        return add_product(target, shape, factor, factors.map(View::transposed));
    }
    if rows.min(columns).min(depth) >= LEAST_PACKED {
        let mut target = DMatrixViewMut::from_slice(target, rows, columns);
        return target.gemm(factor, &left.strided(), &right.strided(), 1.0);
    }
    let ([down, across], mut gathered) = (right.shape.strides(), Vec::new());
    for (j, target) in target.chunks_exact_mut(rows).enumerate() {
        let column = &right.entries[j * across..];
        if down == 1 || depth == 1 {
            left.apply(target, factor, &column[..depth]);
        } else {
            gathered.clear();
            gathered.extend(column.iter().step_by(down).take(depth));
            left.apply(target, factor, &gathered);
        }
    }
}

/// Adds a multiple of each column, four at a time so that `target` is seldom written.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn add_columns<'a, I: ExactSizeIterator<Item = (f64, &'a [f64])>>(
    target: &mut [f64],
    mut terms: I,
) {
    let n = target.len();
    for _ in 0..terms.len() / 4 {
        let mut next = || terms.next().map(|(factor, column)| (factor, &column[..n]));
        let (Some((a, p)), Some((b, q)), Some((c, r)), Some((d, s))) =
            (next(), next(), next(), next())
        else {
            unreachable!("the terms were counted")
        };
        for i in 0..n {
            target[i] += (a * p[i] + b * q[i]) + (c * r[i] + d * s[i]);
        }
    }
    for (factor, column) in terms {
        for (entry, term) in target.iter_mut().zip(column) {
            *entry += factor * term;
        }
    }
}
