//! How derivatives travel beside a value.

use std::cmp::Ordering;

use super::{Origin, Partials, Performed, Streams, Tie, Variable, add_ties};
use crate::ad::matrix::Operation;

/// A function of one argument at one point.
///
/// Its derivatives are `first * scale` and `second * scale²`. A carrier applies `scale` to the
/// argument's derivatives first, so that `1 / (1 + exp(400))` keeps its tiny slope although the
/// slope of the reciprocal alone would underflow.
#[derive(Clone, Copy, Debug)]
pub struct Unary {
    pub value: f64,
    pub scale: f64,
    pub first: f64,
    pub second: f64,
}

impl Unary {
    #[hot]
    pub fn new(value: f64, first: f64, second: f64) -> Self {
        Self::scaled(value, 1.0, first, second)
    }

    #[hot]
    pub fn scaled(value: f64, scale: f64, first: f64, second: f64) -> Self {
        Self {
            value,
            scale,
            first,
            second,
        }
    }
}

/// A function of two arguments at one point, with `scale` as in [`Unary`].
#[derive(Clone, Copy, Debug)]
pub struct Binary {
    pub value: f64,
    pub scale: f64,
    pub first: [f64; 2],
    /// With respect to each argument twice.
    pub second: [f64; 2],
    pub mixed: f64,
}

impl Binary {
    /// The function of one argument that is left when the other is constant.
    #[hot]
    pub fn along(self, argument: usize) -> Unary {
        Unary::scaled(
            self.value,
            self.scale,
            self.first[argument],
            self.second[argument],
        )
    }
}

/// The derivatives of one value, and the chain rule for them.
///
/// Most carriers resolve no edge case: an infinite slope, an overflow or a kink leaves a NaN in the
/// result, and a comparison that ties is counted. The evaluation is then repeated on the one carrier
/// that resolves them.
pub trait Carrier: Copy + Send + Sync + 'static {
    /// The derivatives of a constant.
    const CONSTANT: Self;

    /// Whether it is packed for registers that not every CPU has.
    const WIDE: bool = false;

    /// Whether it records on a tape that can take whole sums and matrix operations.
    const IS_TAPE: bool = false;

    /// On such a tape, a sum of fewer terms takes less time as separate nodes.
    const SHORTEST_ROW: usize = usize::MAX;

    fn unary(x: Variable<Self>, rule: Unary) -> Self;

    fn binary(a: Variable<Self>, b: Variable<Self>, rule: Binary) -> Self;

    /// The derivatives of `x * factor`.
    fn scale(x: Variable<Self>, factor: f64) -> Self;

    fn add(a: Variable<Self>, b: Variable<Self>) -> Self;

    #[hot]
    fn subtract(a: Variable<Self>, b: Variable<Self>) -> Self {
        Self::add(a, -b)
    }

    fn multiply(a: Variable<Self>, b: Variable<Self>) -> Self;

    #[hot]
    fn divide(a: Variable<Self>, b: Variable<Self>) -> Self {
        Self::binary(a, b, super::elementary::quotient(a.value, b.value))
    }

    /// Whether all the derivatives that it carries are zero.
    fn is_flat(self) -> bool;

    /// Orders two equal values that meet in `abs`, `max` or `min`, as they would be ordered a short
    /// way off. `None` leaves that to a second evaluation, by way of NaN derivatives.
    #[hot]
    fn rank(a: Self, b: Self) -> Option<Ordering> {
        (a.is_flat() && b.is_flat()).then_some(Ordering::Equal)
    }

    /// The order to go by in a comparison that ties, if it is not the written one.
    #[hot]
    fn order(_a: Variable<Self>, _b: Variable<Self>, _tie: Tie) -> Option<Ordering> {
        add_ties(1);
        None
    }

    /// Called at each comparison, so that a carrier that overrules some can end an endless loop.
    #[hot]
    fn count_step() {}

    /// The slope along the direction that settles ties, if it follows one.
    #[hot]
    fn slope_ahead(self) -> Option<f64> {
        None
    }

    /// On a tape, puts the partials of a term in `streams`, unless it has more than those.
    #[hot]
    fn set_aside(self, _streams: &mut Streams<'_>) -> bool {
        false
    }

    /// Adds what was set aside to a total.
    fn add_partials(self, _origin: Origin, _partials: Partials<'_>) -> Self {
        unreachable!("nothing was set aside")
    }

    /// A dot product of equal lengths as one node, if the variables lie side by side on the tape.
    fn dot(_variables: &[Variable<Self>], _data: &[f64]) -> Option<Variable<Self>> {
        None
    }

    /// Whether the present recording takes this operation whole.
    fn takes(_operation: &Operation) -> bool {
        false
    }

    /// The results of an operation that it takes.
    fn record(_performed: Performed<'_, Self>) -> Vec<Variable<Self>> {
        unreachable!("no operation was taken")
    }

    /// [`sum`](fn@crate::sum) over more than one block.
    fn long_sum<T: Send>(
        items: impl Iterator<Item = T>,
        term: &(impl Fn(T) -> Variable<Self> + Sync),
    ) -> Variable<Self> {
        super::total::forward(items, term)
    }
}
