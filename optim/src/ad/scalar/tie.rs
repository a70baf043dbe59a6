//! Comparisons whose outcome an arbitrarily small step may change, and the thread's count of them.

use std::cell::Cell;
use std::cmp::Ordering;

/// The largest threshold that is taken for a guard around zero. A wider one would show in the
/// function's values unless its branch were a series.
pub(super) const WIDEST_GUARD: f64 = 1e-4;

/// A comparison of values that vary, and that are equal or as good as equal.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub test: Test,
    /// The order that would give the plain function's outcome.
    pub written: Ordering,
}

/// What a comparison asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// Which of two equal values is the greater.
    Order,
    /// Whether they are equal.
    Equality,
    /// Whether a zero is beyond a tiny threshold, as in `x.abs() < 1e-10`.
    Threshold,
}

thread_local! {
    static COUNT: Cell<usize> = const { Cell::new(0) };
}

#[hot]
pub(crate) fn add_ties(count: usize) {
    COUNT.set(COUNT.get().wrapping_add(count));
}

/// Counts the ties that this thread passes over, from `start` to `stop`. It compiles to nothing
/// around a function that has no comparisons.
pub(crate) struct TieCounter(usize);

impl TieCounter {
    #[hot]
    pub fn start() -> Self {
        Self(COUNT.get())
    }

    /// The ties do not count towards an evaluation that this one has interrupted.
    #[hot]
    pub fn stop(self) -> usize {
        let count = COUNT.get().wrapping_sub(self.0);
        if count != 0 {
            seldom();
            COUNT.set(self.0);
        }
        count
    }
}

/// Tells the compiler to keep a branch out of the way.
#[cold]
#[inline(always)]
pub(crate) fn seldom() {}
