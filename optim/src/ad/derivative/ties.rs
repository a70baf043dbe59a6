//! What a solve and its evaluations tell each other about ties.

use std::cell::{Cell, Ref, RefCell};

use crate::base::bounds::{Interval, Region};

/// The derivatives that an evaluation is for. Each runs the function its own number of times.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    First,
    Second,
}

/// What the careful runs of an evaluation have found.
#[derive(Clone, Copy, Default)]
enum Finding {
    #[default]
    Nothing,
    /// This many ties were between values that do not move apart.
    Harmless(Order, usize),
    Tie,
}

/// The bounds that limit the side on which ties are settled, and the ties that have been met.
#[derive(Default)]
pub(crate) struct Ties {
    /// Empty if there are no bounds.
    intervals: RefCell<Vec<Interval>>,
    last: Cell<Finding>,
    /// For each [`Order`], the most ties that an earlier evaluation found to be all harmless. Such
    /// ties recur at every point, as where a variable is multiplied by data that is zero, or an
    /// iteration converges to the bit. Only more of them are worth a careful run.
    harmless: [Cell<usize>; 2],
}

impl Ties {
    #[inline]
    pub fn confine(&self, region: Option<&Region>) {
        // What was harmless for a fixed variable may not be for a free one.
        self.last.take();
        self.harmless.iter().for_each(|count| count.set(0));
        let mut intervals = self.intervals.borrow_mut();
        intervals.clear();
        if let Some(region) = region {
            intervals.extend_from_slice(&region.intervals);
        }
    }

    /// Whether a tie or a guard has been met since `forget`.
    #[inline]
    pub fn met(&self) -> bool {
        matches!(self.last.get(), Finding::Tie)
    }

    /// Begins an evaluation.
    #[inline]
    pub fn forget(&self) {
        if let Finding::Harmless(order, count) = self.last.take() {
            let harmless = &self.harmless[order as usize];
            harmless.set(harmless.get().max(count));
        }
    }
}

/// The ties that a quick evaluation has passed over, and the solve that it is part of, if any.
#[derive(Clone, Copy)]
pub(super) struct Passed<'a> {
    pub count: usize,
    pub order: Order,
    pub solve: Option<&'a Ties>,
}

impl<'a> Passed<'a> {
    #[hot]
    pub fn new(count: usize, order: Order, solve: Option<&'a Ties>) -> Self {
        Self {
            count,
            order,
            solve,
        }
    }

    #[hot]
    pub fn needs_care(self) -> bool {
        let is_new = |ties: &Ties| self.count > ties.harmless[self.order as usize].get();
        self.count != 0 && self.solve.is_none_or(is_new)
    }

    pub fn intervals(self) -> Option<Ref<'a, [Interval]>> {
        Some(Ref::map(self.solve?.intervals.borrow(), Vec::as_slice))
    }

    /// Tells the solve whether any was a tie between values that move apart.
    pub fn report(self, is_tie: bool) {
        let Some(ties) = self.solve else { return };
        ties.last.set(match ties.last.get() {
            Finding::Nothing if !is_tie => Finding::Harmless(self.order, self.count),
            Finding::Harmless(_, count) if !is_tie => {
                Finding::Harmless(self.order, self.count.max(count))
            }
            _ => Finding::Tie,
        });
    }
}
