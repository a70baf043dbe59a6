//! Recording first and second derivatives.

use std::thread::LocalKey;

use super::careful::Ray;
use super::tape::{CONSTANT, Index, Node, Tape};
use super::wide::{self, Taped};
use crate::ad::derivative::Listed;
use crate::ad::matrix::Operation;
use crate::ad::scalar::{Binary, Carrier, Origin, Partials, Performed, Streams, Unary, Variable};

/// A value's first and second derivative with respect to one position on the tape.
#[derive(Clone, Copy, Debug)]
pub struct SecondOrderVariable {
    pub index: Index,
    pub first: f64,
    pub second: f64,
}

/// An operation on two positions, with its derivatives with respect to them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SecondOrderNode {
    pub parents: [Index; 2],
    pub first: [f64; 2],
    pub second: [f64; 2],
    pub mixed: f64,
}

thread_local! {
    static TAPE: Tape<SecondOrderNode> = const { Tape::idle() };
}

impl Node for SecondOrderNode {
    #[hot]
    fn tape() -> &'static LocalKey<Tape<Self>> {
        &TAPE
    }

    #[hot]
    fn parents(&mut self) -> &mut [Index] {
        &mut self.parents
    }
}

/// A carrier that records [`SecondOrderNode`]s.
pub(super) trait Recorder: Listed {
    /// Whether its tape may hold infinities and NaNs that mean something.
    const CAREFUL: bool;

    fn new(variable: SecondOrderVariable, ray: Ray) -> Self;

    fn variable(self) -> SecondOrderVariable;

    /// Constant, unless the carrier follows it.
    fn ray(self) -> Ray;
}

impl Recorder for SecondOrderVariable {
    const CAREFUL: bool = false;

    fn new(variable: SecondOrderVariable, _: Ray) -> Self {
        variable
    }

    fn variable(self) -> SecondOrderVariable {
        self
    }

    fn ray(self) -> Ray {
        Ray::CONSTANT
    }
}

impl SecondOrderVariable {
    #[hot]
    pub fn linear(index: Index, slope: f64) -> Self {
        Self {
            index,
            first: slope,
            second: 0.0,
        }
    }

    /// The node that makes this the last position on the tape.
    pub(super) fn output(self) -> SecondOrderNode {
        SecondOrderNode {
            parents: [self.index, CONSTANT],
            first: [self.first, 0.0],
            second: [self.second, 0.0],
            mixed: 0.0,
        }
    }

    #[hot]
    pub fn compose(self, rule: Unary) -> Self {
        let inner = self.first * rule.scale;
        Self {
            index: self.index,
            first: inner * rule.first,
            second: inner * rule.second * inner + self.second * rule.scale * rule.first,
        }
    }

    #[hot]
    pub fn times(self, factor: f64) -> Self {
        Self {
            index: self.index,
            first: self.first * factor,
            second: self.second * factor,
        }
    }

    /// Adds two parts of a result, and `mixed` times the product of their positions.
    #[hot]
    pub fn plus(self, other: Self, mixed: f64, origin: Origin) -> Self {
        if self.index == CONSTANT {
            other
        } else if other.index == CONSTANT {
            self
        } else if self.index == other.index {
            Self {
                index: self.index,
                first: self.first + other.first,
                second: self.second + other.second + 2.0 * mixed,
            }
        } else {
            let (first, second) = ([self.first, other.first], [self.second, other.second]);
            Self::linear(
                SecondOrderNode {
                    parents: [self.index, other.index],
                    first,
                    second,
                    mixed,
                }
                .push(origin),
                1.0,
            )
        }
    }

    #[hot]
    pub fn mixed(self, other: Self, rule: Binary) -> f64 {
        self.first * rule.scale * rule.mixed * (other.first * rule.scale)
    }
}

impl Carrier for SecondOrderVariable {
    const CONSTANT: Self = Self {
        index: CONSTANT,
        first: 0.0,
        second: 0.0,
    };
    const IS_TAPE: bool = true;
    const SHORTEST_ROW: usize = 8;

    #[hot]
    fn unary(x: Variable<Self>, rule: Unary) -> Self {
        x.derivatives.compose(rule)
    }

    #[hot]
    fn binary(a: Variable<Self>, b: Variable<Self>, rule: Binary) -> Self {
        let (origin, a, b) = (a.origin | b.origin, a.derivatives, b.derivatives);
        a.compose(rule.along(0))
            .plus(b.compose(rule.along(1)), a.mixed(b, rule), origin)
    }

    #[hot]
    fn scale(x: Variable<Self>, factor: f64) -> Self {
        x.derivatives.times(factor)
    }

    #[hot]
    fn add(a: Variable<Self>, b: Variable<Self>) -> Self {
        a.derivatives.plus(b.derivatives, 0.0, a.origin | b.origin)
    }

    #[hot]
    fn multiply(a: Variable<Self>, b: Variable<Self>) -> Self {
        let (da, db) = (a.derivatives, b.derivatives);
        da.times(b.value)
            .plus(db.times(a.value), da.first * db.first, a.origin | b.origin)
    }

    #[hot]
    fn is_flat(self) -> bool {
        self.first == 0.0 && self.second == 0.0
    }

    #[hot]
    fn set_aside(self, [stream, _]: &mut Streams<'_>) -> bool {
        let is_linear = self.second == 0.0 && self.index != CONSTANT;
        if is_linear {
            stream.push(self.index, self.first);
        }
        is_linear
    }

    #[inline(never)]
    fn add_partials(self, origin: Origin, partials: Partials<'_>) -> Self {
        wide::add_partials(self, origin, partials)
    }

    #[inline(never)]
    fn dot(variables: &[Variable<Self>], data: &[f64]) -> Option<Variable<Self>> {
        wide::dot(variables, data)
    }

    fn takes(operation: &Operation) -> bool {
        wide::takes::<Self>(operation)
    }

    fn record(performed: Performed<'_, Self>) -> Vec<Variable<Self>> {
        wide::record(performed)
    }

    fn long_sum<T: Send>(
        items: impl Iterator<Item = T>,
        term: &(impl Fn(T) -> Variable<Self> + Sync),
    ) -> Variable<Self> {
        super::preaccumulation::second_order(items, term)
    }
}

impl Taped for SecondOrderVariable {
    type Node = SecondOrderNode;

    #[inline(always)]
    fn multiple(position: Index, slope: f64) -> Self {
        Self::linear(position, slope)
    }

    #[inline(always)]
    fn position(self) -> Option<Index> {
        (self.first == 1.0 && self.second == 0.0).then_some(self.index)
    }

    #[inline(always)]
    fn node(self) -> SecondOrderNode {
        self.output()
    }

    #[inline(always)]
    fn sum(self, other: Self, origin: Origin) -> Self {
        self.plus(other, 0.0, origin)
    }
}
