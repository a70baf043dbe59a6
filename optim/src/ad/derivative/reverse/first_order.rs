//! Gradients by a reverse sweep.

use std::ops::Range;
use std::thread::LocalKey;

use super::Erased;
use super::tape::{CONSTANT, Index, Node, Recording, Tape, of_parent};
use super::wide::{self, Lending, Scope, Sweeper, Taped, Wide};
use crate::ad::matrix::Operation;
use crate::ad::scalar::{Binary, Carrier, Origin, Partials, Performed, Streams, Unary, Variable};
use crate::base::pool::{Pooled, retain_heap};

/// A value's slopes with respect to one or two positions on the tape.
///
/// A function of one argument only changes the slopes, so an operation is recorded only when it
/// brings in a third position.
#[derive(Clone, Copy, Debug)]
pub struct FirstOrderVariable {
    // Not arrays, which the compiler would pack and unpack at every operation.
    index: Index,
    slope: f64,
    /// `CONSTANT` if there is only one position, and `other_slope` then means nothing.
    other_index: Index,
    other_slope: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct FirstOrderNode {
    pub parents: [Index; 3],
    pub slopes: [f64; 3],
}

thread_local! {
    static TAPE: Tape<FirstOrderNode> = const { Tape::idle() };
}

impl Node for FirstOrderNode {
    #[hot]
    fn tape() -> &'static LocalKey<Tape<Self>> {
        &TAPE
    }

    #[hot]
    fn parents(&mut self) -> &mut [Index] {
        &mut self.parents
    }
}

impl FirstOrderVariable {
    #[hot]
    pub const fn new(index: Index, slope: f64) -> Self {
        Self {
            index,
            slope,
            other_index: CONSTANT,
            other_slope: 0.0,
        }
    }

    /// The node that makes this the last position on the tape.
    pub(super) fn output(self) -> FirstOrderNode {
        self.after(Self::CONSTANT)
    }

    /// The same at one position, unless a slope of one would hide that it is flat, huge or tiny.
    #[hot]
    pub fn single(self, origin: Origin) -> Self {
        /// So far within the range of `f64` that the next operations cannot tell.
        const MODERATE: std::ops::Range<f64> = 1e-20..1e20;
        if self.is_single() || !MODERATE.contains(&(self.slope.abs() + self.other_slope.abs())) {
            return self;
        }
        Self::new(self.output().push(origin), 1.0)
    }

    /// Both positions, and the first slope.
    #[hot]
    pub fn parts(self) -> ([Index; 2], f64) {
        ([self.index, self.other_index], self.slope)
    }

    /// Adds `next` to a sum of single positions, which then has `count`. None are compared.
    #[hot]
    pub fn extended(self, next: Self, count: usize, origin: Origin) -> Self {
        match count {
            1 => next,
            _ if count.is_multiple_of(2) => self.and(next.index, next.slope),
            _ => Self::new(self.after(next).push(origin), 1.0),
        }
    }

    #[hot]
    fn is_single(self) -> bool {
        self.other_index == CONSTANT
    }

    #[hot]
    fn times(self, factor: f64) -> Self {
        Self {
            slope: self.slope * factor,
            other_slope: self.other_slope * factor,
            ..self
        }
    }

    /// Replaces the second position.
    #[hot]
    fn and(self, other_index: Index, other_slope: f64) -> Self {
        Self {
            other_index,
            other_slope,
            ..self
        }
    }

    /// The node for the first position of this and both of `pair`.
    #[hot]
    fn before(self, pair: Self) -> FirstOrderNode {
        FirstOrderNode {
            parents: [self.index, pair.index, pair.other_index],
            slopes: [self.slope, pair.slope, pair.other_slope],
        }
    }

    /// The node for both positions of this and the first of `next`.
    #[hot]
    fn after(self, next: Self) -> FirstOrderNode {
        FirstOrderNode {
            parents: [self.index, self.other_index, next.index],
            slopes: [self.slope, self.other_slope, next.slope],
        }
    }

    #[hot]
    pub fn plus(self, next: Self, origin: Origin) -> Self {
        if self.is_single() {
            if !next.is_single() {
                Self::new(self.before(next).push(origin), 1.0)
            } else if self.index == next.index {
                Self::new(self.index, self.slope + next.slope)
            } else {
                self.and(next.index, next.slope)
            }
        } else if !next.is_single() {
            if self.index == next.index && self.other_index == next.other_index {
                Self::new(self.index, self.slope + next.slope)
                    .and(self.other_index, self.other_slope + next.other_slope)
            } else {
                Self::new(self.after(next).push(origin), 1.0)
                    .and(next.other_index, next.other_slope)
            }
        } else if self.other_index == next.index {
            self.and(next.index, self.other_slope + next.slope)
        } else {
            Self::new(self.after(next).push(origin), 1.0)
        }
    }
}

impl Carrier for FirstOrderVariable {
    const CONSTANT: Self = Self::new(CONSTANT, 0.0);
    const IS_TAPE: bool = true;
    const SHORTEST_ROW: usize = 24;

    #[hot]
    fn unary(x: Variable<Self>, rule: Unary) -> Self {
        x.derivatives.times(rule.scale).times(rule.first)
    }

    #[hot]
    fn binary(a: Variable<Self>, b: Variable<Self>, rule: Binary) -> Self {
        Self::unary(a, rule.along(0)).plus(Self::unary(b, rule.along(1)), a.origin | b.origin)
    }

    #[hot]
    fn scale(x: Variable<Self>, factor: f64) -> Self {
        x.derivatives.times(factor)
    }

    #[hot]
    fn add(a: Variable<Self>, b: Variable<Self>) -> Self {
        a.derivatives.plus(b.derivatives, a.origin | b.origin)
    }

    #[hot]
    fn multiply(a: Variable<Self>, b: Variable<Self>) -> Self {
        a.derivatives
            .times(b.value)
            .plus(b.derivatives.times(a.value), a.origin | b.origin)
    }

    #[hot]
    fn is_flat(self) -> bool {
        self.slope == 0.0 && (self.is_single() || self.other_slope == 0.0)
    }

    #[hot]
    fn set_aside(self, [first, second]: &mut Streams<'_>) -> bool {
        first.push(self.index, self.slope);
        if !self.is_single() {
            second.push(self.other_index, self.other_slope);
        }
        true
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
        super::preaccumulation::first_order(items, term)
    }
}

impl Taped for FirstOrderVariable {
    type Node = FirstOrderNode;

    #[inline(always)]
    fn multiple(position: Index, slope: f64) -> Self {
        Self::new(position, slope)
    }

    #[inline(always)]
    fn position(self) -> Option<Index> {
        (self.is_single() && self.slope == 1.0).then_some(self.index)
    }

    #[inline(always)]
    fn node(self) -> FirstOrderNode {
        self.output()
    }

    #[inline(always)]
    fn sum(self, other: Self, origin: Origin) -> Self {
        self.plus(other, origin)
    }
}

#[derive(Default)]
struct Workspace {
    inputs: Vec<Variable<FirstOrderVariable>>,
    nodes: Vec<FirstOrderNode>,
    wide: Wide,
    adjoints: Vec<f64>,
}

impl Workspace {
    /// Returns the value, unless the recording had to grow beyond `bytes`.
    fn record(&mut self, body: Erased<FirstOrderVariable>, x: &[f64], bytes: usize) -> Option<f64> {
        let origin = Origin::fresh();
        let recording = Recording::begin(&mut self.nodes, x.len() + 1, origin);
        recording.limit(bytes / size_of::<FirstOrderNode>());
        let scope = Scope::Within(bytes / size_of::<f64>());
        let inputs = super::seed(&mut self.inputs, x, origin, |index| {
            FirstOrderVariable::new(index, 1.0)
        });
        let lending = Lending::begin::<FirstOrderNode>(&mut self.wide, scope, inputs);
        let result = body(inputs);
        let is_whole = !recording.is_abandoned();
        drop((lending, recording));
        origin.admit(result.origin);
        self.nodes.push(result.derivatives.output());
        retain_heap(size_of_val(&self.nodes[..]));
        is_whole.then_some(result.value)
    }

    fn write(&mut self, gradient: &mut [f64]) {
        let offset = gradient.len() + 1;
        sweep(&self.nodes, &self.wide, offset, &mut self.adjoints);
        gradient.copy_from_slice(&self.adjoints[1..offset]);
    }
}

pub(crate) fn gradient(body: Erased<FirstOrderVariable>, x: &[f64], gradient: &mut [f64]) -> f64 {
    let mut workspace = Pooled::<Workspace>::take();
    let value = workspace.record(body, x, usize::MAX);
    workspace.write(gradient);
    value.expect("it had no limit")
}

/// As [`gradient`], if the tape stays within `bytes` and `suits` its largest operation and its size.
pub(crate) fn gradient_if(
    suits: fn(usize, usize) -> bool,
    bytes: usize,
    body: Erased<FirstOrderVariable>,
    x: &[f64],
    gradient: &mut [f64],
) -> Option<f64> {
    let workspace = &mut *Pooled::<Workspace>::take();
    let value = workspace.record(body, x, bytes)?;
    let numbers = workspace.wide.row_slopes() + workspace.wide.saved_numbers();
    let size = size_of_val(&workspace.nodes[..]) + numbers * size_of::<f64>();
    suits(workspace.wide.largest_operation(), size).then(|| {
        workspace.write(gradient);
        value
    })
}

/// The slope of the last node with respect to every position.
pub(super) fn sweep(nodes: &[FirstOrderNode], wide: &Wide, offset: usize, adjoints: &mut Vec<f64>) {
    adjoints.clear();
    adjoints.resize(offset + nodes.len() - 1, 0.0);
    adjoints.push(1.0);
    let (adjoints, mut sweeper) = (&mut adjoints[..], Sweeper::new(wide));
    for stretch in wide.stretches(offset..adjoints.len()).rev() {
        let Range { start, end } = stretch.nodes;
        sweep_nodes(&nodes[start - offset..end - offset], start, adjoints);
        if let Some(step) = stretch.step {
            sweeper.pull_back(step, adjoints, None);
        }
    }
}

#[inline(always)]
fn sweep_nodes(nodes: &[FirstOrderNode], start: usize, adjoints: &mut [f64]) {
    // What a node passes to the one just before it stays in a register: a recurrence is a chain of those.
    let mut carried = 0.0;
    let mut index = start + nodes.len();
    for node in nodes.iter().rev() {
        index -= 1;
        let adjoint = adjoints[index] + carried;
        let [a, b, c] = node.parents;
        carried = node.slopes[0] * adjoint;
        if a as usize != index - 1 {
            *of_parent(adjoints, a) += std::mem::take(&mut carried);
        }
        *of_parent(adjoints, b) += node.slopes[1] * adjoint;
        // Node after node would otherwise wait for the one slot of the constants.
        if c != CONSTANT {
            *of_parent(adjoints, c) += node.slopes[2] * adjoint;
        }
    }
    adjoints[start - 1] += carried;
}
