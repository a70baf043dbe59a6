//! Eight wide rows of an LDLᵀ factorisation at once, one in each lane.

use multiversion::multiversion;

use super::ldl::Rejected;

pub const ROWS: usize = 8;

/// A column of the panel.
pub type Column = [f64; ROWS];

/// With fewer entries, turning the rows into columns costs more than it saves.
const FEWEST_ENTRIES: usize = 36;
/// The lanes do about this many times the work of one row at a time, so they can afford gaps.
const SPEED_UP: usize = 3;

/// The first column of the rows that begin at `top`, if they are worth taking as a panel.
#[inline]
pub fn first_column(starts: &[usize], top: usize, bottom: usize) -> Option<usize> {
    let entries = starts[bottom] - starts[top];
    if entries < FEWEST_ENTRIES {
        return None;
    }
    let first_of = |row: usize| row + 1 - (starts[row + 1] - starts[row]);
    let first = (top..bottom).map(first_of).min()?;
    (SPEED_UP * entries >= ROWS * (bottom - first)).then_some(first)
}

/// Factorises `rows`, all above which are done. `columns` has room for theirs, up to the diagonal.
#[multiversion(targets("x86_64+avx2"))]
pub fn factorize(
    starts: &[usize],
    values: &mut [f64],
    rows: std::ops::Range<usize>,
    columns: &mut [Column],
    settle: &mut dyn FnMut(usize, f64) -> Result<f64, Rejected>,
) -> Result<(), Rejected> {
    let first = rows.end - columns.len();
    for (lane, row) in rows.clone().enumerate() {
        let entries = values[starts[row]..starts[row + 1]].iter().rev();
        for (column, &entry) in columns[..=row - first].iter_mut().rev().zip(entries) {
            column[lane] = entry;
        }
    }
    // Each column becomes that of L times D.
    for index in first..rows.end {
        let (above, row) = values[..starts[index + 1]].split_at_mut(starts[index]);
        let (diagonal, row) = row.split_last_mut().expect("a row has its diagonal");
        let (earlier, later) = columns.split_at_mut(index - first);
        let shared = row.len().min(earlier.len());
        let (earlier, skipped) = (&earlier[earlier.len() - shared..], row.len() - shared);
        let lane = index.checked_sub(rows.start);
        if let Some(lane) = lane {
            let ends = &starts[index + 1 - shared..=index];
            for ((entry, column), &end) in row.iter_mut().zip(earlier).zip(ends) {
                *entry = column[lane] * above[end - 1];
            }
        }
        later[0] = eliminate(later[0], &row[skipped..], earlier);
        if let Some(lane) = lane {
            *diagonal = settle(index, later[0][lane])?.recip();
        }
    }
    Ok(())
}

/// `column` less the `earlier` ones times their multipliers, in two sums that do not wait for
/// each other.
#[inline(always)]
fn eliminate(mut column: Column, multipliers: &[f64], earlier: &[Column]) -> Column {
    let subtract = |sum: &mut Column, multiplier: f64, other: &Column| {
        for lane in 0..ROWS {
            sum[lane] -= multiplier * other[lane];
        }
    };
    let ((pairs, odd), (other_pairs, other_odd)) = (multipliers.as_chunks(), earlier.as_chunks());
    let mut second = Column::default();
    for (&[a, b], [first_other, second_other]) in pairs.iter().zip(other_pairs) {
        subtract(&mut column, a, first_other);
        subtract(&mut second, b, second_other);
    }
    if let ([multiplier], [other]) = (odd, other_odd) {
        subtract(&mut second, *multiplier, other);
    }
    std::array::from_fn(|lane| column[lane] + second[lane])
}
