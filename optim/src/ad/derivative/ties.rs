//! What a solve and its evaluations tell each other about ties.

use std::cell::{Cell, RefCell};

use crate::base::bounds::{Interval, Region};

/// The bounds that limit the side on which ties are settled, and whether one has been met.
#[derive(Default)]
pub(crate) struct Ties {
    /// Empty if there are no bounds.
    intervals: RefCell<Vec<Interval>>,
    met: Cell<bool>,
}

impl Ties {
    #[inline]
    pub fn confine(&self, region: Option<&Region>) {
        let mut intervals = self.intervals.borrow_mut();
        intervals.clear();
        if let Some(region) = region {
            intervals.extend_from_slice(&region.intervals);
        }
    }

    /// Whether a tie or a guard has been met since `forget`.
    #[inline]
    pub fn met(&self) -> bool {
        self.met.get()
    }

    #[inline]
    pub fn forget(&self) {
        self.met.set(false);
    }
}
