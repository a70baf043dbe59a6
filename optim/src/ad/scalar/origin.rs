//! Which evaluation a variable belongs to.

use std::cell::Cell;
use std::ops::BitOr;
use std::sync::atomic::{AtomicU64, Ordering};

/// The evaluations whose inputs a value depends on.
///
/// An evaluation has a number, which is stored beside its complement. The `|` of two different
/// ones thus has bits that neither has, so an operation needs no test and the result only one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin(u64);

/// 2⁶⁴ over the golden ratio. Its multiples lie far apart.
pub(crate) const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

impl Origin {
    /// That of a constant.
    pub(crate) const NONE: Self = Self(0);

    #[hot]
    const fn numbered(number: u32) -> Self {
        Self((number as u64) << 32 | !number as u64)
    }

    /// For an evaluation that is unlike any other.
    #[inline]
    pub(crate) fn fresh() -> Self {
        /// Adds one to the number and takes one from its complement.
        const STEP: u64 = (1 << 32) - 1;
        thread_local! {
            static LAST: Cell<u64> = const { Cell::new(0) };
        }
        #[cold]
        fn first_of_thread() -> u64 {
            static THREADS: AtomicU64 = AtomicU64::new(1);
            Origin::of_hash(THREADS.fetch_add(1, Ordering::Relaxed)).0
        }
        let last = match LAST.get() {
            0 => first_of_thread(),
            last => last,
        };
        LAST.set(last.wrapping_add(STEP));
        Self(last)
    }

    /// For an evaluation whose inputs follow from `x` alone, so that variables from an earlier one
    /// at `x` are as good as its own. It compiles to nothing where no variable can be kept.
    #[hot]
    pub(crate) fn at(x: &[f64]) -> Self {
        let mut hash = 0_u64;
        for coordinate in x {
            hash = hash.rotate_left(23) ^ coordinate.to_bits();
        }
        Self::of_hash(hash)
    }

    #[hot]
    const fn of_hash(hash: u64) -> Self {
        Self::numbered((hash.wrapping_mul(GOLDEN) >> 32) as u32)
    }

    #[hot]
    pub(crate) fn varies(self) -> bool {
        self != Self::NONE
    }

    /// Panics unless `result` depends on this evaluation alone.
    #[hot]
    pub(crate) fn admit(self, result: Self) {
        if result | self != self {
            foreign_variable();
        }
    }
}

impl BitOr for Origin {
    type Output = Self;

    #[hot]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[cold]
pub(crate) fn foreign_variable() -> ! {
    panic!(
        "a variable was kept from one evaluation to another, or passed to another thread, where \
         its derivative cannot be followed; compute it afresh in each evaluation, and use \
         `optim::sum` to spread an objective over threads"
    )
}
