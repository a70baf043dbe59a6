//! A block of a sparse Jacobian, with the values of its rows.

use std::ops::Range;

use crate::linalg::{Lists, all_finite};

/// A row of more variables than this drops its zeros if they are most of it, as they are where a design
/// matrix holds dummy variables. Other zeros are kept, so that the pattern holds from point to point.
const WIDE: usize = 32;

/// Consecutive rows that depend on the same variables form a group, which is stored densely.
#[derive(Default)]
pub(crate) struct SparseRows {
    pub values: Vec<f64>,
    /// Variables in which some row has no known slope, whether or not it lists them.
    pub undefined: Vec<usize>,
    variables: Lists,
    /// The rows in each group.
    heights: Vec<usize>,
    slopes: Vec<f64>,
}

pub(crate) struct Group<'a> {
    /// Counted from the start of the block.
    pub rows: Range<usize>,
    pub variables: &'a [u32],
    /// Row after row.
    pub slopes: &'a [f64],
}

impl Group<'_> {
    /// Each row's number and slopes; none if it has no variables.
    #[inline]
    pub fn each_row(&self) -> impl Iterator<Item = (usize, &[f64])> {
        (self.rows.clone()).zip(self.slopes.chunks_exact(self.variables.len().max(1)))
    }
}

impl SparseRows {
    pub fn entries(&self) -> usize {
        self.slopes.len()
    }

    pub fn groups(&self) -> impl Iterator<Item = Group<'_>> {
        let (mut row, mut rest) = (0, &self.slopes[..]);
        (self.variables.iter().zip(&self.heights)).map(move |(variables, &height)| {
            let slopes;
            (slopes, rest) = rest.split_at(height * variables.len());
            row += height;
            Group {
                rows: row - height..row,
                variables,
                slopes,
            }
        })
    }

    pub(super) fn has_finite_slopes(&self) -> bool {
        all_finite(&self.slopes)
    }

    pub(in crate::ad::derivative) fn clear_slopes(&mut self) {
        self.undefined.clear();
        self.variables.clear();
        self.heights.clear();
        self.slopes.clear();
    }

    /// Those of the last row.
    #[inline]
    pub(in crate::ad::derivative) fn last_variables(&self) -> Option<&[u32]> {
        Some(self.variables.get(self.variables.count().checked_sub(1)?))
    }

    /// Adds a row in the variables of the last.
    #[inline]
    pub(in crate::ad::derivative) fn push_alike(&mut self, slope: impl Fn(usize) -> f64) {
        let group = self.heights.len() - 1;
        let variables = self.variables.get(group).iter();
        self.slopes.extend(variables.map(|&k| slope(k as usize)));
        self.heights[group] += 1;
    }

    /// Adds a row of `width` variables that begins a group.
    #[inline]
    pub(in crate::ad::derivative) fn push(
        &mut self,
        variables: impl Iterator<Item = u32> + Clone,
        width: usize,
        slope: impl Fn(usize) -> f64,
    ) {
        let effective = variables.clone().filter(|&k| slope(k as usize) != 0.0);
        if width > WIDE && 2 * effective.clone().count() < width {
            self.variables.push(effective);
        } else {
            self.variables.push(variables);
        }
        self.heights.push(0);
        self.push_alike(slope);
    }
}
