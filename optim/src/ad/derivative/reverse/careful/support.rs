//! Sets of variables, in one word.

use std::ops::{BitOr, BitOrAssign};

/// The variables that a value depends on. Beyond 64, several share a bit, so it may hold too many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::ad::derivative::reverse) struct Support(u64);

impl Support {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    pub fn of(variable: usize) -> Self {
        Self(1 << (variable % u64::BITS as usize))
    }

    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    pub fn contains(self, variable: usize) -> bool {
        self.0 & Self::of(variable).0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for Support {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Support {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
