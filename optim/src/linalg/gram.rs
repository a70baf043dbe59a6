//! The R of a well-conditioned matrix from its normal equations, which take half the work of reflections
//! and have no chain of dependent steps.

use std::hint::black_box;

use multiversion::multiversion;

/// Normal equations lose twice the digits that reflections do. With every pivot above this fraction of its
/// diagonal entry, ten are left.
const LEAST_PIVOT: f64 = 1e-6;
/// Products of entries whose squares add up to this range have neither overflowed nor been lost.
const SAFE_SQUARES: std::ops::Range<f64> = 1e-200..1e200;
const LANES: usize = 4;
/// Columns that are multiplied by another together.
const TOGETHER: usize = 3;

/// Writes the `n` rows of R and c for the columns in `slopes` and the `residuals`. False, with them spoilt,
/// if that would not be accurate.
#[multiversion(targets("x86_64+avx2"))]
pub fn factorise(n: usize, rows: &mut [f64], slopes: &[f64], residuals: &[f64]) -> bool {
    residuals.len() >= LANES
        && match n {
            2 => factorise_sized(2, rows, slopes, residuals),
            3 => factorise_sized(3, rows, slopes, residuals),
            4 => factorise_sized(4, rows, slopes, residuals),
            _ => factorise_sized(n, rows, slopes, residuals),
        }
}

#[inline(always)]
fn factorise_sized(n: usize, rows: &mut [f64], slopes: &[f64], residuals: &[f64]) -> bool {
    let (rows, height) = (&mut rows[..n * (n + 1)], residuals.len());
    let column = |k: usize| {
        if k < n {
            &slopes[k * height..][..height]
        } else {
            residuals
        }
    };
    for k in 0..n {
        let mut first = k;
        while first <= n {
            let sums = dots(
                column(k),
                [column(first), column(first + 1), column(first + 2)],
            );
            for j in 0..TOGETHER.min(n + 1 - first) {
                rows[k * (n + 1) + first + j] = sums[j];
            }
            first += TOGETHER;
        }
    }
    for k in 0..n {
        let (above, rest) = rows.split_at_mut(k * (n + 1));
        let (diagonal, row) = (rest[k], &mut rest[k..=n]);
        for earlier in 0..k {
            let earlier = &above[earlier * (n + 1)..][k..=n];
            (0..row.len()).for_each(|j| row[j] -= earlier[0] * earlier[j]);
        }
        if !(SAFE_SQUARES.contains(&diagonal) && row[0] > LEAST_PIVOT * diagonal) {
            return false;
        }
        // The root and the quotient are found side by side.
        let factor = row[0].sqrt() * row[0].recip();
        row.iter_mut().for_each(|entry| *entry *= factor);
    }
    true
}

/// The products of one column, of at least [`LANES`] entries, with several.
#[inline(always)]
fn dots(column: &[f64], others: [&[f64]; TOGETHER]) -> [f64; TOGETHER] {
    const ONES_LAST: [f64; 2 * LANES] = [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0];
    let (height, (packs, rest)) = (column.len(), column.as_chunks::<LANES>());
    let last =
        |entries: &[f64]| -> [f64; LANES] { *entries[..height].last_chunk().expect("long enough") };
    // What the whole packs leave is taken as the last entries, less those that they have counted.
    let (mask, mut tail) = (&ONES_LAST[rest.len()..][..LANES], last(column));
    (0..LANES).for_each(|lane| tail[lane] *= mask[lane]);
    let add = |sums: &mut [f64; LANES], a: &[f64; LANES], b: &[f64; LANES]| {
        *sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    };
    let [a, b, c] = others;
    let [mut first, mut second, mut third] = [[0.0; LANES]; TOGETHER];
    let (all_a, all_b, all_c) = (a.as_chunks().0, b.as_chunks().0, c.as_chunks().0);
    for (((own, a), b), c) in packs.iter().zip(all_a).zip(all_b).zip(all_c) {
        add(&mut first, own, a);
        add(&mut second, own, b);
        add(&mut third, own, c);
    }
    // Were the compiler to see the totals, it would pack the three sums across their lanes.
    [first, second, third] = black_box([first, second, third]);
    add(&mut first, &tail, &last(a));
    add(&mut second, &tail, &last(b));
    add(&mut third, &tail, &last(c));
    let total = |sums: [f64; LANES]| (sums[0] + sums[2]) + (sums[1] + sums[3]);
    [total(first), total(second), total(third)]
}
