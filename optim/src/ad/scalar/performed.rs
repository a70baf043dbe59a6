//! A matrix operation on its way to a tape, and the count of those that met none.

use std::cell::Cell;

use super::{Origin, Variable};
use crate::ad::matrix::Operation;

/// An operation whose values are known. Each list of slices is read end to end.
pub struct Performed<'a, C> {
    pub(crate) operation: Operation,
    /// Empty for data.
    pub(crate) operands: [&'a [&'a [Variable<C>]]; 2],
    /// That of the operands.
    pub(crate) origin: Origin,
    pub(crate) saved: &'a [&'a [f64]],
    pub(crate) values: &'a [&'a [f64]],
}

/// The numbers that a tape would have saved for large operations.
#[derive(Clone, Copy)]
pub(crate) struct Missed {
    pub total: usize,
    pub largest: usize,
}

thread_local! {
    static TOTAL: Cell<usize> = const { Cell::new(0) };
    static LARGEST: Cell<usize> = const { Cell::new(0) };
}

/// Notes an operation that a carrier does entry by entry.
#[hot]
pub(crate) fn miss(operation: Operation) {
    if let Some(size) = operation.size_if_large() {
        TOTAL.set(TOTAL.get().wrapping_add(size));
        LARGEST.set(LARGEST.get().max(size));
    }
}

/// Counts from `start` to `stop`. It compiles to nothing around a function that has no operations.
pub(crate) struct MissCounter(usize);

impl MissCounter {
    #[hot]
    pub fn start() -> Self {
        Self(TOTAL.get())
    }

    #[hot]
    pub fn stop(self) -> Option<Missed> {
        let total = TOTAL.get().wrapping_sub(self.0);
        (total > 0).then(|| Missed {
            total,
            largest: LARGEST.take(),
        })
    }
}
