//! The update from a panel of few columns, whose time would otherwise all go into scattering it.

use super::symbolic::{Panel, Symbolic};

/// The most columns that such a panel has.
pub(super) const NARROW: usize = 4;
/// Rows that are updated together. The last few may be zeros, so the factor needs this much room after it.
pub(super) const STRIP: usize = 4;

/// Rows that are consecutive in every panel that has them, padded with zeros.
#[derive(Clone, Debug)]
pub(super) struct Strip {
    /// That of the first.
    place: u32,
    columns: [[f64; STRIP]; NARROW],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    strips: Vec<Strip>,
    /// The rows that are columns of one later panel, with where each of those starts.
    factors: Vec<Factors>,
}

#[derive(Clone, Debug)]
struct Factors {
    start: usize,
    row: [f64; NARROW],
}

/// Subtracts the outer product of the rows below the `W` columns of `panel` from the later panels.
#[inline(always)]
pub(super) fn update<const W: usize>(
    symbolic: &Symbolic,
    panel: &Panel,
    values: &mut [f64],
    scratch: &mut Scratch,
) {
    let (below, Scratch { strips, factors }) = (&symbolic.rows(panel)[W..], scratch);
    let (done, later) = values.split_at_mut(panel.entries().end);
    let columns: [&[f64]; W] = std::array::from_fn(|k| &done[panel.column(panel.first + k)][W..]);
    strips.clear();
    for (_, run) in symbolic.by_panel(below) {
        let mut row = run.start;
        while row < run.end {
            let mut strip = Strip {
                place: below[row],
                columns: [[0.0; STRIP]; NARROW],
            };
            for lane in 0..STRIP {
                if row == run.end || below[row] != strip.place + lane as u32 {
                    break;
                }
                (0..W).for_each(|k| strip.columns[k][lane] = columns[k][row]);
                row += 1;
            }
            strips.push(strip);
        }
    }
    let mut strips = &strips[..];
    for (target, run) in symbolic.by_panel(below) {
        factors.clear();
        factors.extend(run.map(|row| Factors {
            start: target.column(below[row] as usize).start - done.len(),
            row: std::array::from_fn(|k| columns.get(k).map_or(0.0, |column| column[row])),
        }));
        strips = &strips[strips
            .iter()
            .take_while(|strip| (strip.place as usize) < target.first)
            .count()..];
        let mut position = 0;
        for strip in strips {
            position =
                (symbolic.find(target, strip.place, position)).expect("an ancestor has the row");
            for Factors { start, row } in &*factors {
                let entries = &mut later[start + position..][..STRIP];
                let mut results: [f64; STRIP] = std::array::from_fn(|lane| entries[lane]);
                for (column, factor) in strip.columns[..W].iter().zip(row) {
                    (0..STRIP).for_each(|lane| results[lane] -= column[lane] * factor);
                }
                entries.copy_from_slice(&results);
            }
        }
    }
}
