//! LDLᵀ of a small dense matrix, compiled for each size.
//!
//! At these sizes the loops of [`Ldl`](super::Ldl) take several times as long as their arithmetic.

use super::Rejected;
use crate::base::envelope::Envelope;

const LARGEST: usize = 12;

/// Calls `$function::<N>` for the size `$n`.
macro_rules! sized {
    ($n:expr, $function:ident $arguments:tt) => {
        sized!($n, $function $arguments, 1 2 3 4 5 6 7 8 9 10 11 12)
    };
    ($n:expr, $function:ident $arguments:tt, $($size:literal)*) => {
        match $n {
            $($size => $function::<$size> $arguments,)*
            _ => unreachable!("the matrix is not small"),
        }
    };
}

/// Calls `$body` with each `$index` below `$n`, unrolled so that the loops inside have constant bounds.
macro_rules! unrolled {
    ($index:ident < $n:ident, $body:block) => {
        unrolled!($index < $n, $body, 0 1 2 3 4 5 6 7 8 9 10 11)
    };
    ($index:ident < $n:ident, $body:block, $($value:literal)*) => {
        $(if const { $value < $n } {
            let $index: usize = $value;
            $body
        })*
    };
}

/// The rows of a lower triangle, end to end.
type Packed = [f64; start_of(LARGEST)];

const fn start_of(row: usize) -> usize {
    row * (row + 1) / 2
}

/// L below the diagonal, and the reciprocal of D on it.
pub struct SmallLdl(Packed);

impl Default for SmallLdl {
    fn default() -> Self {
        Self([0.0; _])
    }
}

/// What to add to each diagonal entry, and what its pivot must then exceed.
#[derive(Clone, Copy)]
pub struct Pivoting<'p> {
    pub diagonal: &'p [f64],
    /// The multiple of `diagonal` to add.
    pub shift: f64,
    /// To add besides; it may be empty.
    pub damping: &'p [f64],
    /// The multiple of `diagonal` to exceed.
    pub least: f64,
}

impl Pivoting<'_> {
    #[inline]
    pub fn added(&self, row: usize) -> f64 {
        match self.shift {
            0.0 => 0.0,
            shift => shift * self.diagonal[row] + self.damping.get(row).unwrap_or(&0.0),
        }
    }

    #[inline]
    pub fn accepts(&self, row: usize, pivot: f64) -> bool {
        pivot > self.least * self.diagonal[row] && (f64::MIN_POSITIVE..=f64::MAX).contains(&pivot)
    }
}

impl SmallLdl {
    pub const LARGEST: usize = LARGEST;

    pub fn factorize(
        &mut self,
        matrix: &Envelope,
        pivoting: &Pivoting<'_>,
    ) -> Result<(), Rejected> {
        sized!(
            pivoting.diagonal.len(),
            factorize(&mut self.0, matrix, pivoting)
        )
    }

    /// Overwrites `vector` with the solution of L D Lᵀ z = `vector`.
    pub fn solve(&self, vector: &mut [f64]) {
        sized!(vector.len(), solve(&self.0, vector));
    }

    /// Writes the direction along which the matrix's curvature is the rejected pivot.
    pub fn negative_curvature(&self, rejected: Rejected, direction: &mut [f64]) {
        direction.fill(0.0);
        direction[rejected.row] = 1.0;
        for row in (1..=rejected.row).rev() {
            let (earlier, solved) = direction.split_at_mut(row);
            super::add_scaled(earlier, -solved[0], &self.0[start_of(row)..][..row]);
        }
    }
}

#[inline(never)]
fn factorize<const N: usize>(
    factor: &mut Packed,
    matrix: &Envelope,
    pivoting: &Pivoting<'_>,
) -> Result<(), Rejected> {
    let entries = matrix.values();
    if entries.len() == start_of(N) {
        factor[..start_of(N)].copy_from_slice(entries);
    } else {
        factor[..start_of(N)].fill(0.0);
        for (index, row) in matrix.rows().enumerate() {
            factor[start_of(index + 1) - row.len()..][..row.len()].copy_from_slice(row);
        }
    }
    unrolled!(row < N, {
        let start = start_of(row);
        // The row first becomes L times D, which is what the inner products need.
        let mut scaled = [0.0; N];
        let mut pivot = factor[start + row];
        for column in 0..row {
            let mut entry = factor[start + column];
            for k in 0..column {
                entry -= scaled[k] * factor[start_of(column) + k];
            }
            scaled[column] = entry;
            factor[start + column] = entry * factor[start_of(column) + column];
            pivot -= factor[start + column] * entry;
        }
        pivot += pivoting.added(row);
        if !pivoting.accepts(row, pivot) {
            return Err(Rejected { row, pivot });
        }
        factor[start + row] = pivot.recip();
    });
    Ok(())
}

#[inline(never)]
fn solve<const N: usize>(factor: &Packed, vector: &mut [f64]) {
    let mut z: [f64; N] = std::array::from_fn(|row| vector[row]);
    unrolled!(row < N, {
        for column in 0..row {
            z[row] -= factor[start_of(row) + column] * z[column];
        }
    });
    for (row, entry) in z.iter_mut().enumerate() {
        *entry *= factor[start_of(row) + row];
    }
    unrolled!(back < N, {
        let row = N - 1 - back;
        for column in 0..row {
            z[column] -= factor[start_of(row) + column] * z[row];
        }
    });
    vector.copy_from_slice(&z);
}
