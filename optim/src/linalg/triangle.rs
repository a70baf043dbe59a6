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
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * (self.n + 1)..][..=self.n]
    }

    /// Column `n` is c.
    #[inline]
    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[row * (self.n + 1) + column]
    }

    pub fn is_finite(&self) -> bool {
        let is_finite = |finite, entry: &f64| finite & (entry * 0.0 == 0.0);
        self.entries.iter().fold(true, is_finite)
    }

    pub fn rank(&self) -> usize {
        (0..self.n).filter(|&k| self.at(k, k) > 0.0).count()
    }

    pub fn is_regular(&self) -> bool {
        self.rank() == self.n
    }

    /// Takes in more rows, given as `n + 1` columns of equal length. They are destroyed.
    pub fn absorb(&mut self, columns: &mut [Pack]) {
        reflect(self.n, &mut self.entries, columns);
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

    /// Runs a kernel on the rows. For the smallest sizes `n` is a constant in it, which unrolls its
    /// loops: their overhead is otherwise most of a small fit.
    #[inline(always)]
    fn unrolled<R>(&self, kernel: impl FnOnce(usize, &[f64]) -> R) -> R {
        match self.n {
            2 => kernel(2, &self.entries[..6]),
            3 => kernel(3, &self.entries[..12]),
            4 => kernel(4, &self.entries[..20]),
            n => kernel(n, &self.entries),
        }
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
    pub fn gain(&self, step: &[f64]) -> f64 {
        self.unrolled(
            #[inline(always)]
            |n, rows| {
                let (step, mut gain) = (&step[..n], 0.0);
                for k in 0..n {
                    let row = &rows[k * (n + 1)..][..=n];
                    let change = (k..n).fold(0.0, |sum, j| sum + row[j] * step[j]);
                    gain -= change * (2.0 * row[n] + change);
                }
                gain
            },
        )
    }

    /// Writes Rᵀc.
    pub fn slopes(&self, slopes: &mut [f64]) {
        self.unrolled(
            #[inline(always)]
            |n, rows| {
                for (j, slope) in slopes[..n].iter_mut().enumerate() {
                    let term = |k: usize| rows[k * (n + 1) + j] * rows[k * (n + 1) + n];
                    *slope = (0..j + 1).fold(0.0, |sum, k| sum + term(k));
                }
            },
        );
    }

    /// Writes the Euclidean norm of each column, which is that of the matrix's own.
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
    pub fn reach(&self) -> f64 {
        self.unrolled(
            #[inline(always)]
            |n, rows| leading_norm(rows, n, n, n),
        )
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

/// Zero for zero. It does not wait for the rest of a substitution, as a division would.
#[inline(always)]
fn reciprocal(pivot: f64) -> f64 {
    if pivot < f64::MIN_POSITIVE {
        0.0
    } else {
        pivot.recip()
    }
}

/// The norm of the first `count` entries of a column.
#[inline(always)]
fn leading_norm(rows: &[f64], n: usize, column: usize, count: usize) -> f64 {
    #[cold]
    fn carefully(entries: impl Iterator<Item = f64>) -> f64 {
        entries.fold(0.0, f64::hypot)
    }
    let entries = (0..count).map(move |row| rows[row * (n + 1) + column]);
    let squares = entries.clone().fold(0.0, |sum, entry| sum + entry * entry);
    if count == 0 || (SAFE_SQUARES.start < squares && squares < SAFE_SQUARES.end) {
        squares.sqrt()
    } else {
        carefully(entries)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn reflect(n: usize, rows: &mut [f64], columns: &mut [Pack]) {
    match (n, columns.len()) {
        (2, 3) => reflect_sized(2, 1, rows, columns),
        (3, 4) => reflect_sized(3, 1, rows, columns),
        (4, 5) => reflect_sized(4, 1, rows, columns),
        (2, length) => reflect_sized(2, length / 3, rows, columns),
        (3, length) => reflect_sized(3, length / 4, rows, columns),
        (_, length) if length == n + 1 => reflect_sized(n, 1, rows, columns),
        (_, length) => reflect_sized(n, length / (n + 1), rows, columns),
    }
}

/// One Householder reflection for each column, which folds it into the diagonal of R.
#[inline(always)]
fn reflect_sized(n: usize, packs: usize, rows: &mut [f64], columns: &mut [Pack]) {
    let (rows, columns) = (&mut rows[..n * (n + 1)], &mut columns[..packs * (n + 1)]);
    for k in 0..n {
        let (pivot, later) = columns[k * packs..].split_at_mut(packs);
        let (mut top, mut unit) = (rows[k * (n + 1) + k], 1.0);
        let mut squares = top * top + dot(pivot, pivot);
        if !SAFE_SQUARES.contains(&squares) {
            (top, unit) = rescale(top, pivot.as_flattened_mut());
            squares = top * top + dot(pivot, pivot);
        }
        let norm = squares.sqrt();
        if top == 0.0 && norm * unit <= DEPENDENT * leading_norm(rows, n, k, k) {
            continue;
        }
        let (per_norm, per_lead) = (norm.recip(), (top + norm).recip());
        let row = &mut rows[k * (n + 1)..][..=n];
        row[k] = norm * unit;
        for j in k + 1..n + 1 {
            let column = &mut later[(j - k - 1) * packs..][..packs];
            let reflected = (top * row[j] + dot(pivot, column)) * per_norm;
            let factor = (row[j] + reflected) * per_lead;
            row[j] = reflected;
            if k + 1 < n {
                subtract(column, factor, pivot);
            }
        }
    }
}

#[inline(always)]
fn subtract(target: &mut [Pack], factor: f64, source: &[Pack]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = std::array::from_fn(|lane| target[lane] - factor * source[lane]);
    }
}

/// Divides a column by its largest entry, which leaves its reflection the same. Returns the new
/// `top`, and that entry.
#[cold]
fn rescale(top: f64, rest: &mut [f64]) -> (f64, f64) {
    let largest = rest.iter().map(|entry| entry.abs()).fold(top, f64::max);
    if largest == 0.0 {
        return (top, largest);
    }
    rest.iter_mut().for_each(|entry| *entry /= largest);
    (top / largest, largest)
}
