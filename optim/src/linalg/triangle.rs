//! The R of a QR factorisation that takes its rows a few at a time, so Q and the matrix are never
//! stored.
//!
//! nalgebra's QR needs the whole matrix, and takes 3 to 4 times as long from 14 × 2 to 1024 × 30
//! (`benches/run factorisations`).

use super::gram;
use super::reflections::{PACK, Pack, leading_norm, reflect, reflect_diagonal};

/// The problem of minimising ‖R s + c‖, with R upper triangular and its diagonal not negative.
///
/// A column that depends on the earlier ones has a row of zeros.
#[derive(Clone, Debug, Default)]
pub struct Triangle {
    n: usize,
    /// Row by row, each followed by its entry of c.
    entries: Vec<f64>,
}

impl Triangle {
    pub fn reset(&mut self, n: usize) {
        self.n = n;
        self.entries.clear();
        self.entries.resize(n * (n + 1), 0.0);
    }

    /// Becomes a copy of `other`, keeping its allocation.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.n = other.n;
        self.entries.clone_from(&other.entries);
    }

    /// A row of R, then its entry of c.
    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * (self.n + 1)..][..=self.n]
    }

    /// Column `n` is c.
    #[inline]
    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[row * (self.n + 1) + column]
    }

    pub fn is_finite(&self) -> bool {
        super::all_finite(&self.entries)
    }

    #[cfg(test)]
    pub fn rank(&self) -> usize {
        (0..self.n).filter(|&k| self.at(k, k) > 0.0).count()
    }

    #[inline]
    pub fn is_regular(&self) -> bool {
        (0..self.n).all(|k| self.at(k, k) > 0.0)
    }

    /// Takes in more rows, given as `n + 1` columns of equal length. They are destroyed.
    pub fn absorb(&mut self, columns: &mut [Pack]) {
        reflect(self.n, &mut self.entries, columns);
    }

    /// Takes in the whole matrix after a reset, if its normal equations are accurate. If not, it stays empty.
    #[inline]
    pub fn absorb_if_well_conditioned(&mut self, slopes: &[f64], residuals: &[f64]) -> bool {
        let is_accurate = gram::factorise(self.n, &mut self.entries, slopes, residuals);
        if !is_accurate {
            self.entries.fill(0.0);
        }
        is_accurate
    }

    /// Becomes `other` with the rows of a diagonal matrix, `factor` times `scales`, taken in.
    pub fn damp(&mut self, other: &Self, factor: f64, scales: &[f64], scratch: &mut Vec<Pack>) {
        self.copy_from(other);
        reflect_diagonal(&mut self.entries, factor, scales, scratch);
    }

    /// Becomes `other` without the columns that are `active`. Each of those gets a row of the
    /// identity, so that its entry of the solution is zero.
    pub fn restrict(&mut self, other: &Self, active: &[bool], scratch: &mut Vec<Pack>) {
        if !active.contains(&true) {
            return self.copy_from(other);
        }
        let (n, packs) = (other.n, other.n.div_ceil(PACK));
        scratch.clear();
        scratch.resize(packs * (n + 1), [0.0; PACK]);
        for (column, target) in scratch.chunks_exact_mut(packs).enumerate() {
            if active.get(column) != Some(&true) {
                for (row, entry) in target.as_flattened_mut()[..n].iter_mut().enumerate() {
                    *entry = other.at(row, column);
                }
            }
        }
        self.reset(n);
        self.absorb(scratch);
        for k in (0..n).filter(|&k| active[k]) {
            self.row_mut(k)[k] = 1.0;
        }
    }

    /// Runs a kernel on the size and the rows.
    #[inline(always)]
    fn unrolled<R>(&self, kernel: impl FnOnce(usize, &[f64]) -> R) -> R {
        unrolled(
            self.n,
            #[inline(always)]
            |n| kernel(n, &self.entries[..n * (n + 1)]),
        )
    }

    /// Replaces `vector` by R⁻¹ `vector`, with zero for a dependent column.
    pub fn solve(&self, vector: &mut [f64]) {
        self.unrolled(
            #[inline(always)]
            |n, rows| {
                let vector = &mut vector[..n];
                for k in (0..n).rev() {
                    let row = &rows[k * (n + 1)..][..n];
                    let rest = (k + 1..n)
                        .rev()
                        .fold(vector[k], |sum, j| sum - row[j] * vector[j]);
                    vector[k] = rest * reciprocal(row[k]);
                }
            },
        );
    }

    /// Replaces `vector` by R⁻ᵀ `vector`, with zero for a dependent column.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        self.unrolled(
            #[inline(always)]
            |n, rows| {
                let vector = &mut vector[..n];
                for k in 0..n {
                    let term = |j: usize| rows[j * (n + 1) + k] * vector[j];
                    let rest = (0..k).fold(vector[k], |sum, j| sum - term(j));
                    vector[k] = rest * reciprocal(rows[k * (n + 1) + k]);
                }
            },
        );
    }

    /// Writes the s that minimises ‖R s + c‖.
    #[inline]
    pub fn minimiser(&self, step: &mut [f64]) {
        for (k, entry) in step.iter_mut().enumerate() {
            *entry = -self.at(k, self.n);
        }
        self.solve(step);
    }

    /// ‖c‖² − ‖R s + c‖².
    pub fn decrease(&self, step: &[f64]) -> f64 {
        self.unrolled(
            #[inline(always)]
            |n, rows| {
                let (step, mut decrease) = (&step[..n], 0.0);
                for k in 0..n {
                    let row = &rows[k * (n + 1)..][..=n];
                    let change = (k..n).fold(0.0, |sum, j| sum + row[j] * step[j]);
                    decrease -= change * (2.0 * row[n] + change);
                }
                decrease
            },
        )
    }

    /// Writes 2 Rᵀc, the gradient of ‖R s + c‖² at zero.
    #[inline]
    pub fn gradient(&self, slopes: &mut [f64]) {
        self.unrolled(
            #[inline(always)]
            |n, rows| {
                for (j, slope) in slopes[..n].iter_mut().enumerate() {
                    let term = |k: usize| rows[k * (n + 1) + j] * rows[k * (n + 1) + n];
                    *slope = 2.0 * (0..j + 1).fold(0.0, |sum, k| sum + term(k));
                }
            },
        );
    }

    /// Writes the Euclidean norm of each column, which is that of the matrix's own.
    #[inline]
    pub fn column_norms(&self, norms: &mut [f64]) {
        self.unrolled(
            #[inline(always)]
            |n, rows| {
                for (j, norm) in norms[..n].iter_mut().enumerate() {
                    *norm = leading_norm(rows, n, j, j + 1);
                }
            },
        );
    }

    /// ‖c‖.
    pub fn reducible_norm(&self) -> f64 {
        self.unrolled(
            #[inline(always)]
            |n, rows| leading_norm(rows, n, n, n),
        )
    }

    /// Becomes the Cholesky factor of a symmetric matrix, given in full, with c zero. A pivot that
    /// is not above `least` times its diagonal entry leaves a row of zeros. Returns the least pivot.
    pub fn factorise(&mut self, n: usize, matrix: &[f64], least: f64) -> f64 {
        self.reset(n);
        unrolled(
            n,
            #[inline(always)]
            |n| {
                let (rows, matrix) = (&mut self.entries[..n * (n + 1)], &matrix[..n * n]);
                let mut least_pivot = f64::INFINITY;
                for k in 0..n {
                    let (above, rest) = rows.split_at_mut(k * (n + 1));
                    let row = &mut rest[..n];
                    (k..n).for_each(|j| row[j] = matrix[k * n + j]);
                    for earlier in 0..k {
                        let earlier = &above[earlier * (n + 1)..][..n];
                        (k..n).for_each(|j| row[j] -= earlier[k] * earlier[j]);
                    }
                    let pivot = row[k];
                    if pivot < least_pivot || pivot.is_nan() {
                        least_pivot = pivot;
                    }
                    let counts = pivot > least * matrix[k * n + k].abs();
                    let factor = if counts { pivot.sqrt().recip() } else { 0.0 };
                    (k..n).for_each(|j| row[j] *= factor);
                }
                least_pivot
            },
        )
    }

    /// Replaces R by `factor`'s R times it.
    pub fn multiply_by(&mut self, factor: &Self) {
        factor.unrolled(
            #[inline(always)]
            |n, left| {
                let rows = &mut self.entries[..n * (n + 1)];
                for row in 0..n {
                    for column in row..n {
                        let term = |k: usize| left[row * (n + 1) + k] * rows[k * (n + 1) + column];
                        rows[row * (n + 1) + column] = (row..column + 1).map(term).sum();
                    }
                }
            },
        );
    }

    /// Replaces a symmetric matrix S, given in full, by R⁻ᵀ S R⁻¹.
    pub fn whiten(&self, matrix: &mut [f64]) {
        self.unrolled(
            #[inline(always)]
            |n, rows| {
                let matrix = &mut matrix[..n * n];
                for _ in 0..2 {
                    for k in 0..n {
                        let (above, rest) = matrix.split_at_mut(k * n);
                        let (row, factor) = (&mut rest[..n], reciprocal(rows[k * (n + 1) + k]));
                        for earlier in 0..k {
                            let (entry, earlier) =
                                (rows[earlier * (n + 1) + k], &above[earlier * n..][..n]);
                            (0..n).for_each(|j| row[j] -= entry * earlier[j]);
                        }
                        (0..n).for_each(|j| row[j] *= factor);
                    }
                    for row in 0..n {
                        (0..row).for_each(|column| matrix.swap(row * n + column, column * n + row));
                    }
                }
            },
        );
    }
}

/// Runs a kernel on `n`. For the smallest sizes that is a constant in it, which unrolls its loops:
/// their overhead is otherwise most of a small fit.
#[inline(always)]
fn unrolled<R>(n: usize, kernel: impl FnOnce(usize) -> R) -> R {
    match n {
        2 => kernel(2),
        3 => kernel(3),
        4 => kernel(4),
        _ => kernel(n),
    }
}

/// Zero for zero. It does not wait for the rest of a substitution, as a division would.
#[inline(always)]
fn reciprocal(pivot: f64) -> f64 {
    if pivot < f64::MIN_POSITIVE {
        0.0
    } else {
        pivot.recip()
    }
}
