//! The terms of a total, set aside so that a tape can take them as one node.
//!
//! Clearing their room would cost a short sum more than its terms do, so it starts uninitialised.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use super::{Carrier, Variable};

/// Enough to hide the cost of a node, and little of the stack.
const CAPACITY: usize = 128;

struct Slots {
    positions: [MaybeUninit<u32>; CAPACITY],
    slopes: [MaybeUninit<f64>; CAPACITY],
}

/// Lies apart from `Terms`, whose counts can then stay in registers.
pub struct Room([Slots; 2]);

impl Room {
    #[hot]
    #[allow(clippy::new_without_default, reason = "only the macro makes one")]
    pub const fn new() -> Self {
        const EMPTY: Slots = Slots {
            positions: [MaybeUninit::uninit(); CAPACITY],
            slopes: [MaybeUninit::uninit(); CAPACITY],
        };
        Self([EMPTY; 2])
    }
}

/// Slopes with respect to positions on a tape.
#[derive(Clone, Copy)]
pub struct Partials<'a> {
    pub(crate) positions: &'a [u32],
    pub(crate) slopes: &'a [f64],
}

/// A list of partials. The first `count` of both kinds of slot are initialised.
pub struct Stream<'a> {
    slots: &'a mut Slots,
    count: usize,
}

impl Stream<'_> {
    #[hot]
    pub(crate) fn push(&mut self, position: u32, slope: f64) {
        self.slots.positions[self.count].write(position);
        self.slots.slopes[self.count].write(slope);
        self.count += 1;
    }

    #[hot]
    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Empties it.
    #[hot]
    pub(crate) fn take(&mut self) -> Partials<'_> {
        #[hot]
        unsafe fn initialised<T>(slots: &[MaybeUninit<T>]) -> &[T] {
            // SAFETY: the two have one layout, and the caller vouches for the contents.
            unsafe { std::slice::from_raw_parts(slots.as_ptr().cast(), slots.len()) }
        }
        let count = std::mem::take(&mut self.count);
        // SAFETY: only `push` raises the count, after it has written both slots.
        unsafe {
            Partials {
                positions: initialised(&self.slots.positions[..count]),
                slopes: initialised(&self.slots.slopes[..count]),
            }
        }
    }
}

/// A term adds at most one partial to each. They lie apart, so that a product of two vectors leaves
/// each with consecutive positions.
pub type Streams<'a> = [Stream<'a>; 2];

/// Adds terms to one total. Its value is right at once, and its derivatives after `finish`.
pub struct Terms<'a, C> {
    streams: Streams<'a>,
    are_few: bool,
    carrier: PhantomData<C>,
}

impl<'a, C: Carrier> Terms<'a, C> {
    #[hot]
    pub fn new(Room([first, second]): &'a mut Room, at_most: Option<usize>) -> Self {
        let stream = |slots| Stream { slots, count: 0 };
        Self {
            streams: [stream(first), stream(second)],
            are_few: at_most.is_some_and(|count| count < C::SHORTEST_ROW),
            carrier: PhantomData,
        }
    }

    #[hot]
    pub fn add(&mut self, total: &mut Variable<C>, term: Variable<C>) {
        if const { !C::IS_TAPE } || self.are_few || !term.derivatives.set_aside(&mut self.streams) {
            return *total += term;
        }
        (total.value, total.origin) = (total.value + term.value, total.origin | term.origin);
        if self.streams[0].count == CAPACITY {
            super::seldom();
            self.flush(total);
        }
    }

    #[hot]
    pub fn finish(mut self, total: &mut Variable<C>) {
        if const { C::IS_TAPE } && !self.streams[0].is_empty() {
            self.flush(total);
        }
    }

    #[hot]
    fn flush(&mut self, total: &mut Variable<C>) {
        let [first, second] = &mut self.streams;
        total.derivatives = C::add_partials(total.derivatives, total.origin, first.take());
        if !second.is_empty() {
            total.derivatives = C::add_partials(total.derivatives, total.origin, second.take());
        }
    }
}
