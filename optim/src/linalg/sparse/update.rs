//! The dense kernels of the factorisation. They use no fused multiply-add, so every CPU gives the same bits.

use multiversion::multiversion;

use super::narrow_update::{self, NARROW, STRIP};
use super::symbolic::{Panel, Symbolic};
use crate::linalg::{PACK, Pack};

/// Columns of a tile. With [`PACK`] rows, its sums fill half of the 256-bit registers.
const TILE: usize = 4;

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    /// The rows below a panel's own, [`PACK`] at a time, with each pack's columns side by side.
    packed: Vec<Pack>,
    positions: Vec<u32>,
    narrow: narrow_update::Scratch,
}

/// Turns a matrix into its factor, a panel at a time. False at a pivot that is not positive.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn eliminate(symbolic: &Symbolic, values: &mut Vec<f64>, scratch: &mut Scratch) -> bool {
    values.resize(symbolic.entries() + STRIP, 0.0);
    for panel in &symbolic.panels {
        if !factorise_panel(&mut values[panel.entries()], panel.height) {
            return false;
        }
        let narrow = &mut scratch.narrow;
        match panel.width {
            1 => narrow_update::update::<1>(symbolic, panel, values, narrow),
            2 => narrow_update::update::<2>(symbolic, panel, values, narrow),
            3 => narrow_update::update::<3>(symbolic, panel, values, narrow),
            NARROW => narrow_update::update::<NARROW>(symbolic, panel, values, narrow),
            _ => {
                pack(&values[panel.entries()], panel, &mut scratch.packed);
                update_ancestors(symbolic, panel, values, scratch);
            }
        }
    }
    true
}

#[inline(always)]
fn factorise_panel(entries: &mut [f64], height: usize) -> bool {
    for k in 0..entries.len() / height {
        let (done, rest) = entries.split_at_mut(k * height);
        let column = &mut rest[k..height];
        let pairs = done.chunks_exact(2 * height);
        if let Some(odd @ [factor, ..]) = pairs.remainder().get(k..) {
            (column.iter_mut().zip(odd)).for_each(|(entry, a)| *entry -= a * factor);
        }
        for pair in pairs {
            let (a, b) = (&pair[k..height], &pair[height + k..]);
            let (first_a, first_b) = (a[0], b[0]);
            for (entry, (a, b)) in column.iter_mut().zip(a.iter().zip(b)) {
                *entry -= a * first_a + b * first_b;
            }
        }
        let pivot = column[0];
        if !(pivot > 0.0 && pivot.is_finite()) {
            return false;
        }
        let factor = pivot.sqrt().recip();
        column.iter_mut().for_each(|entry| *entry *= factor);
    }
    true
}

#[inline(always)]
fn pack(entries: &[f64], panel: &Panel, packed: &mut Vec<Pack>) {
    let Panel { width, height, .. } = *panel;
    packed.resize((height - width).div_ceil(PACK) * width, [0.0; PACK]);
    for (k, column) in entries.chunks_exact(height).enumerate() {
        let (whole, rest) = column[width..].as_chunks::<PACK>();
        for (number, rows) in whole.iter().enumerate() {
            packed[number * width + k] = *rows;
        }
        if !rest.is_empty() {
            packed[whole.len() * width + k] =
                std::array::from_fn(|row| rest.get(row).copied().unwrap_or_default());
        }
    }
}

/// Subtracts the outer product of the packed rows of `panel` from the panels that they are columns of.
#[inline(always)]
fn update_ancestors(symbolic: &Symbolic, panel: &Panel, values: &mut [f64], scratch: &mut Scratch) {
    let Scratch {
        packed, positions, ..
    } = scratch;
    let (below, width) = (&symbolic.rows(panel)[panel.width..], panel.width);
    positions.resize(below.len(), 0);
    for (target, run) in symbolic.by_panel(below) {
        symbolic.locate(target, &below[run.start..], &mut positions[run.start..]);
        let entries = &mut values[target.entries()];
        for number in run.start / PACK..below.len().div_ceil(PACK) {
            let (left, top) = (&packed[number * width..][..width], number * PACK);
            let rows = &positions[top.max(run.start)..below.len().min(top + PACK)];
            let skipped = run.start.saturating_sub(top);
            let end = run.end.min(top + PACK);
            for first in (run.start / TILE * TILE..end).step_by(TILE) {
                let right = &packed[first / PACK * width..][..width];
                let tile = match first % PACK {
                    0 => tile::<0>(left, right),
                    _ => tile::<TILE>(left, right),
                };
                for column in first.max(run.start)..end.min(first + TILE) {
                    let start = positions[column] as usize * target.height;
                    subtract(&mut entries[start..], rows, &tile[column - first], skipped);
                }
            }
        }
    }
}

/// The products of a pack of rows with [`TILE`] rows of another, from `FIRST` on.
#[inline(always)]
fn tile<const FIRST: usize>(left: &[Pack], right: &[Pack]) -> [Pack; TILE] {
    let mut sums = [[0.0; PACK]; TILE];
    for (left, right) in left.iter().zip(right) {
        for (column, sums) in sums.iter_mut().enumerate() {
            for row in 0..PACK {
                sums[row] += left[row] * right[FIRST + column];
            }
        }
    }
    sums
}

/// Subtracts `products`, less the first `skipped`, from `column` at rising `positions`.
#[inline(always)]
fn subtract(column: &mut [f64], positions: &[u32], products: &Pack, skipped: usize) {
    match <&[u32; PACK]>::try_from(positions) {
        Ok(&[first, .., last]) if (last - first) as usize == PACK - 1 => {
            let entries = &mut column[first as usize..][..PACK];
            (0..PACK).for_each(|row| entries[row] -= products[row]);
        }
        Ok(positions) => (0..PACK).for_each(|row| column[positions[row] as usize] -= products[row]),
        Err(_) => {
            for (&position, product) in positions.iter().zip(&products[skipped..]) {
                column[position as usize] -= product;
            }
        }
    }
}
