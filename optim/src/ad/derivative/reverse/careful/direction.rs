//! The direction along which ties are settled.

use super::support::Support;
use crate::ad::scalar::GOLDEN;
use crate::base::bounds::Interval;

/// The speed of a variable that is out of focus. It still shows in mixed derivatives, but seldom
/// reaches another kink or the end of its domain.
const SLOW: f64 = 1.0 / 128.0;

/// A coordinate's size is its speed within this range, in which products of speeds stay finite.
const SLOWEST: f64 = 1e-30;
const FASTEST: f64 = 1e30;

/// A number between 1 and 2 for each index, such that no simple combination of them is zero.
pub(super) fn generic(index: usize) -> f64 {
    let mut hash = (index as u64 + 1).wrapping_mul(GOLDEN);
    hash = (hash ^ hash >> 32).wrapping_mul(GOLDEN);
    1.0 + (hash >> 11) as f64 / (1_u64 << 53) as f64
}

/// Every variable rises, unless it is turned or on its upper bound.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Direction {
    pub turned: Support,
    pub focus: Support,
}

impl Direction {
    pub const RISING: Self = Self {
        turned: Support::EMPTY,
        focus: Support::ALL,
    };

    pub fn reversed(self) -> Self {
        Self {
            turned: Support::ALL.without(self.turned),
            ..self
        }
    }

    /// The entry for a variable at `x`. A whole step stays within its `interval`.
    pub fn velocity(self, variable: usize, x: f64, interval: Interval) -> f64 {
        let mut sign = if self.turned.contains(variable) {
            -1.0
        } else {
            1.0
        };
        if interval.blocks(x, sign) {
            sign = -sign;
        }
        let size = if x == 0.0 {
            1.0
        } else {
            x.abs().clamp(SLOWEST, FASTEST)
        };
        let speed = size.min(0.5 * interval.room(x, sign)) * generic(variable);
        sign * speed
            * if self.focus.contains(variable) {
                1.0
            } else {
                SLOW
            }
    }
}
