//! Householder reflections that fold rows into a triangle, stored as `n` rows of `n + 1` entries.

use multiversion::multiversion;

/// Entries of a column that are worked on together.
pub const PACK: usize = 8;
pub type Pack = [f64; PACK];

/// What is left of a column after projection, relative to the column, if it is only rounding error.
const DEPENDENT: f64 = 1e-14;
/// Squared norms in this range can be formed and multiplied without overflow or underflow.
const SAFE_SQUARES: std::ops::Range<f64> = 1e-280..1e280;

#[inline(always)]
fn dot<const W: usize>(a: &[[f64; W]], b: &[[f64; W]]) -> f64 {
    let mut sums: [f64; W] = std::array::from_fn(|lane| a[0][lane] * b[0][lane]);
    for (a, b) in a[1..].iter().zip(&b[1..]) {
        for lane in 0..W {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let mut half = W / 2;
    while half > 0 {
        (0..half).for_each(|lane| sums[lane] += sums[lane + half]);
        half /= 2;
    }
    sums[0]
}

/// The norm of the first `count` entries of a column.
#[inline(always)]
pub fn leading_norm(rows: &[f64], n: usize, column: usize, count: usize) -> f64 {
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

/// Takes in `n + 1` columns of equal length.
#[multiversion(targets("x86_64+avx2"))]
pub fn reflect(n: usize, rows: &mut [f64], columns: &mut [Pack]) {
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

/// Takes in the rows of a diagonal matrix, `factor` times `scales`.
#[multiversion(targets("x86_64+avx2"))]
pub fn reflect_diagonal(rows: &mut [f64], factor: f64, scales: &[f64], scratch: &mut Vec<Pack>) {
    match *scales {
        [a, b] => reflect_sized(2, 1, rows, &mut diagonal::<2, 3>(factor, [a, b])),
        [a, b, c] => reflect_sized(3, 1, rows, &mut diagonal::<4, 4>(factor, [a, b, c, 0.0])),
        [a, b, c, d] => reflect_sized(4, 1, rows, &mut diagonal::<4, 5>(factor, [a, b, c, d])),
        _ => {
            let (n, packs) = (scales.len(), scales.len().div_ceil(PACK));
            scratch.clear();
            scratch.resize(packs * (n + 1), [0.0; PACK]);
            for (k, scale) in scales.iter().enumerate() {
                scratch[k * packs + k / PACK][k % PACK] = factor * scale;
            }
            reflect(n, rows, scratch);
        }
    }
}

#[inline(always)]
fn diagonal<const W: usize, const COLUMNS: usize>(
    factor: f64,
    scales: [f64; W],
) -> [[f64; W]; COLUMNS] {
    let mut columns = [[0.0; W]; COLUMNS];
    (0..W).for_each(|k| columns[k][k] = factor * scales[k]);
    columns
}

/// One Householder reflection for each column, which folds it into the diagonal of R.
#[inline(always)]
fn reflect_sized<const W: usize>(
    n: usize,
    packs: usize,
    rows: &mut [f64],
    columns: &mut [[f64; W]],
) {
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
fn subtract<const W: usize>(target: &mut [[f64; W]], factor: f64, source: &[[f64; W]]) {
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
