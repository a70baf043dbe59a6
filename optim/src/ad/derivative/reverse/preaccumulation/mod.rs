//! Long sums on a tape. Each block is recorded apart and reduced to its derivatives with respect to
//! the positions outside it, so the tape holds only the total.

mod first_order;
mod numbering;
mod second_order;

pub(super) use first_order::first_order;
pub(super) use second_order::{PREACCUMULATED, Preaccumulated, second_order};

use super::tape::{Index, Node};
use crate::ad::scalar::{Origin, add_ties};
use crate::base::pool::Pooled;
use numbering::Numbering;

/// The recording that a block belongs to.
#[derive(Clone, Copy)]
struct Enclosing {
    /// Its positions so far lie before this.
    end: Index,
    owner: Origin,
}

impl Enclosing {
    fn current<N: Node>() -> Self {
        Self {
            end: N::next_index(),
            owner: N::owner(),
        }
    }
}

/// A block's value, and the ties that it passed over.
#[derive(Clone, Copy)]
struct Subtotal {
    value: f64,
    origin: Origin,
    ties: usize,
}

/// A block's slopes with respect to outer positions.
struct Slopes {
    positions: Vec<Index>,
    slopes: Vec<f64>,
}

/// The value and the slopes of the blocks so far, added in order.
struct Total {
    value: f64,
    origin: Origin,
    numbering: Pooled<Numbering>,
    slopes: Vec<f64>,
}

impl Total {
    fn new() -> Self {
        let mut numbering = Pooled::<Numbering>::take();
        numbering.clear();
        Self {
            value: -0.0,
            origin: Origin::NONE,
            numbering,
            slopes: Vec::new(),
        }
    }

    fn add_value(&mut self, part: Subtotal) {
        self.value += part.value;
        self.origin = self.origin | part.origin;
        add_ties(part.ties);
    }

    fn add_slopes(&mut self, part: Slopes) {
        for (position, slope) in part.positions.into_iter().zip(part.slopes) {
            let number = self.numbering.number(position) as usize;
            match self.slopes.get_mut(number - 1) {
                Some(total) => *total += slope,
                None => self.slopes.push(slope),
            }
        }
    }

    /// A block may read a position and yet be constant. The tape then has it with a slope of zero.
    fn origin<N: Node>(&self) -> Origin {
        if self.slopes.is_empty() {
            self.origin
        } else {
            N::owner()
        }
    }

    fn slopes(&self) -> impl Iterator<Item = (Index, f64)> {
        let positions = self.numbering.positions.iter().copied();
        positions.zip(self.slopes.iter().copied())
    }
}
