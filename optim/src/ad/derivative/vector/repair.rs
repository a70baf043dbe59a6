//! Redoing with care the rows of a Jacobian that the lanes have left open.

use std::ops::Range;

use super::super::reverse::{Careful, Memory, Visit, mend_jacobian};
use super::super::ties::Passed;
use crate::ad::scalar::Variable;

/// Runs a range of rows.
pub(super) type Erased<'a> = &'a dyn Fn(&[Variable<Careful>], Range<usize>, Visit<'_>);

/// A block of a Jacobian, laid out as [`Source::jacobian`](super::Source::jacobian) writes it.
pub(super) struct Block<'a> {
    pub x: &'a [f64],
    pub range: Range<usize>,
    pub columns: &'a mut [f64],
}

impl Block<'_> {
    /// Mends the slopes that are not finite, or all if a tie was passed over, since any row may have
    /// had it. Those of a value that is not finite become NaN.
    pub fn repair(self, rows: Erased<'_>, passed: Passed<'_>, memory: Memory) {
        let (first, height) = (self.range.start, self.range.len());
        let (slopes, values) = self.columns.split_at_mut(self.x.len() * height);
        let mut wanted = Vec::new();
        for (offset, value) in values.iter().enumerate() {
            let mut row = slopes.iter_mut().skip(offset).step_by(height);
            if !value.is_finite() {
                row.for_each(|slope| *slope = f64::NAN);
            } else if passed.needs_care() || row.any(|slope| !slope.is_finite()) {
                wanted.push(first + offset);
            }
        }
        let (Some(&low), Some(&high)) = (wanted.first(), wanted.last()) else {
            return;
        };
        mend_jacobian(
            &|inputs, visit| rows(inputs, low..high + 1, visit),
            &wanted,
            self.x,
            (passed, memory),
            &mut |row, variable, slope| slopes[variable * height + row - first] = slope,
        );
    }
}
