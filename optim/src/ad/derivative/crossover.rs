//! Gradients in few variables that are better had from the tape, because of large matrix operations.
//!
//! Only a run can show those. The tape's own run decides which result stands, so the bits depend on
//! the function and the point alone. What the thread remembers only saves the run in forward mode.

use std::cell::Cell;

use super::reverse::{self, Erased, FirstOrderVariable};
use crate::ad::scalar::Missed;

/// Forward mode takes little memory, so the tape may take this much, or so much for each number
/// that its largest operation saves: about what the matrices would take on lanes.
const LEAST_BYTES: usize = 8 << 20;
const BYTES_PER_NUMBER: usize = 2048;
const MOST_BYTES: usize = 1 << 30;

/// Tells functions apart well enough for a hint.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Key(pub usize);

/// A function that is likely to do better on a tape of this many bytes.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    key: Key,
    bytes: usize,
}

const NOTHING: Attempt = Attempt {
    key: Key(0),
    bytes: 0,
};

thread_local! {
    static LAST: Cell<Attempt> = const { Cell::new(NOTHING) };
}

fn allowance(largest: usize) -> usize {
    (largest.saturating_mul(BYTES_PER_NUMBER)).clamp(LEAST_BYTES, MOST_BYTES)
}

impl Attempt {
    #[hot]
    pub fn remembered(key: Key) -> Option<Self> {
        Some(LAST.get()).filter(|last| last.key == key)
    }

    #[cold]
    pub fn after(missed: Missed, key: Key) -> Option<Self> {
        let bytes = allowance(missed.largest);
        (missed.total <= bytes / size_of::<f64>()).then_some(Self { key, bytes })
    }

    /// Leaves `gradient` alone unless it gives a value.
    #[inline(never)]
    pub fn gradient(
        self,
        body: Erased<FirstOrderVariable>,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Option<f64> {
        let suits = |largest, bytes| largest > 0 && bytes <= allowance(largest);
        let value = reverse::gradient_if(suits, self.bytes, body, x, gradient);
        LAST.set(if value.is_some() { self } else { NOTHING });
        value
    }
}
