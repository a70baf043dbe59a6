//! The R of a QR factorisation that takes its rows a few at a time, so Q and the matrix are never
//! stored.

use multiversion::multiversion;

/// Entries of a column that are worked on together.
pub const PACK: usize = 8;
pub type Pack = [f64; PACK];

/// What is left of a column after projection, relative to the column, if it is only rounding error.
const DEPENDENT: f64 = 1e-14;
/// Squared norms in this range can be formed and multiplied without overflow or underflow.
const SAFE_SQUARES: std::ops::Range<f64> = 1e-280..1e280;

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
    pub fn copy_from(&mut self, other: &Self) {
        self.n = other.n;
        self.entries.clone_from(&other.entries);
    }

    /// A row of R, then its entry of c.
    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * (self.n + 1)..][..=self.n]
    }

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
        (self.entries.iter()).fold(true, |finite, entry| finite & entry.is_finite())
    }

    pub fn rank(&self) -> usize {
        (0..self.n).filter(|&k| self.at(k, k) > 0.0).count()
    }

    pub fn is_regular(&self) -> bool {
        self.rank() == self.n
    }

    /// The Euclidean norm of a column, which is that of the matrix's own. Column `n` is c.
    #[inline]
    pub fn column_norm(&self, column: usize) -> f64 {
        self.leading_norm(column, self.n.min(column + 1))
    }

    #[inline]
    fn leading_norm(&self, column: usize, rows: usize) -> f64 {
        let entries = (0..rows).map(|row| self.at(row, column));
        let squares = entries.clone().fold(0.0, |sum, entry| sum + entry * entry);
        if squares.is_normal() {
            squares.sqrt()
        } else {
            entries.fold(0.0, f64::hypot)
        }
    }

    /// Takes in more rows, given as `n + 1` columns of equal length. They are destroyed.
    pub fn absorb(&mut self, columns: &mut [Pack]) {
        reflect(self, columns);
    }

    /// Becomes `other` without the columns that are `held`. Each of those gets a row of the
    /// identity, so that its entry of the solution is zero.
    pub fn restrict(&mut self, other: &Self, held: &[bool], scratch: &mut Vec<Pack>) {
        if !held.contains(&true) {
            return self.copy_from(other);
        }
        let (n, packs) = (other.n, other.n.div_ceil(PACK));
        scratch.clear();
        scratch.resize(packs * (n + 1), [0.0; PACK]);
        for (column, target) in scratch.chunks_exact_mut(packs).enumerate() {
            if held.get(column) != Some(&true) {
                for (row, entry) in target.as_flattened_mut()[..n].iter_mut().enumerate() {
                    *entry = other.at(row, column);
                }
            }
        }
        self.reset(n);
        self.absorb(scratch);
        for k in (0..n).filter(|&k| held[k]) {
            self.row_mut(k)[k] = 1.0;
        }
    }

    /// Replaces `vector` by R⁻¹ `vector`, with zero for a dependent column.
    #[inline]
    pub fn solve(&self, vector: &mut [f64]) {
        for k in (0..self.n).rev() {
            let row = &self.row(k)[k..self.n];
            let later = row[1..].iter().zip(&vector[k + 1..]);
            let rest = later.rev().fold(vector[k], |sum, (r, s)| sum - r * s);
            vector[k] = if row[0] == 0.0 { 0.0 } else { rest / row[0] };
        }
    }

    /// Replaces `vector` by R⁻ᵀ `vector`, with zero for a dependent column.
    #[inline]
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for k in 0..self.n {
            let row = &self.row(k)[k..self.n];
            let entry = if row[0] == 0.0 {
                0.0
            } else {
                vector[k] / row[0]
            };
            vector[k] = entry;
            for (later, r) in vector[k + 1..].iter_mut().zip(&row[1..]) {
                *later -= r * entry;
            }
        }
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
    #[inline]
    pub fn gain(&self, step: &[f64]) -> f64 {
        let gain = |k: usize| {
            let row = self.row(k);
            let change = (row[k..].iter().zip(&step[k..])).fold(0.0, |sum, (r, s)| sum + r * s);
            -change * (2.0 * row[self.n] + change)
        };
        (0..self.n).map(gain).sum()
    }

    /// An entry of Rᵀc.
    #[inline]
    pub fn slope(&self, column: usize) -> f64 {
        (0..=column).fold(0.0, |sum, k| sum + self.at(k, column) * self.at(k, self.n))
    }

    /// Becomes the Cholesky factor of a symmetric matrix, given in full, with c zero. A pivot that
    /// is not above `least` times its diagonal entry leaves a row of zeros. Returns the least pivot.
    pub fn factorise(&mut self, n: usize, matrix: &[f64], least: f64) -> f64 {
        self.reset(n);
        let mut least_pivot = f64::INFINITY;
        for k in 0..n {
            let (above, rest) = self.entries.split_at_mut(k * (n + 1));
            let row = &mut rest[k..n];
            row.copy_from_slice(&matrix[k * n..][k..n]);
            for earlier in above.chunks_exact(n + 1) {
                super::add_scaled(row, -earlier[k], &earlier[k..n]);
            }
            let pivot = row[0];
            if pivot < least_pivot || pivot.is_nan() {
                least_pivot = pivot;
            }
            if pivot > least * matrix[k * n + k].abs() {
                super::scale(row, pivot.sqrt().recip());
            } else {
                row.fill(0.0);
            }
        }
        least_pivot
    }
}

#[inline(always)]
fn dot(a: &[Pack], b: &[Pack]) -> f64 {
    let mut sums = [0.0; PACK];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..PACK {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let half: [f64; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

/// One Householder reflection for each column, which folds it into the diagonal of R.
#[multiversion(targets("x86_64+avx2"))]
fn reflect(triangle: &mut Triangle, mut columns: &mut [Pack]) {
    let n = triangle.n;
    let packs = columns.len() / (n + 1);
    for k in 0..n {
        let (pivot, later) = columns.split_at_mut(packs);
        columns = later;
        let (mut top, mut unit) = (triangle.at(k, k), 1.0);
        let mut squares = top * top + dot(pivot, pivot);
        if !SAFE_SQUARES.contains(&squares) {
            unit = rescale(&mut top, pivot.as_flattened_mut());
            squares = top * top + dot(pivot, pivot);
        }
        let norm = squares.sqrt();
        if top == 0.0 && norm * unit <= DEPENDENT * triangle.leading_norm(k, k) {
            continue;
        }
        let (per_norm, per_lead) = (norm.recip(), (top + norm).recip());
        let row = &mut triangle.row_mut(k)[k..];
        row[0] = norm * unit;
        for (entry, column) in row[1..].iter_mut().zip(columns.chunks_exact_mut(packs)) {
            let reflected = (top * *entry + dot(pivot, column)) * per_norm;
            let factor = (*entry + reflected) * per_lead;
            *entry = reflected;
            if k + 1 < n {
                for (column, pivot) in column.iter_mut().zip(&*pivot) {
                    for lane in 0..PACK {
                        column[lane] -= factor * pivot[lane];
                    }
                }
            }
        }
    }
}

/// Divides a column by its largest entry, which it returns. The reflection stays the same.
#[cold]
fn rescale(top: &mut f64, rest: &mut [f64]) -> f64 {
    let largest = rest.iter().map(|entry| entry.abs()).fold(*top, f64::max);
    if largest > 0.0 {
        *top /= largest;
        rest.iter_mut().for_each(|entry| *entry /= largest);
    }
    largest
}
