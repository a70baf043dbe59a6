//! A finished second-order recording: its gradient and its Hessian-vector products.

use std::mem;
use std::ops::Range;

use super::careful::{Careful, Case, chain};
use super::preaccumulation::{PREACCUMULATED, Preaccumulated};
use super::second_order::{Recorder, SecondOrderNode, SecondOrderVariable};
use super::tape::{Recording, of_parent};
use super::wide::{Lending, Scope, Stretch, Sweeper, Wide};
use crate::ad::derivative::ties::{Order, Passed, Ties};
use crate::ad::derivative::{Pooled, all_finite};
use crate::ad::scalar::{Origin, TieCounter, Variable};
use crate::base::pool::retain_heap;

/// The function near one point.
///
/// After the sweep each node's second derivatives are multiplied by its adjoint, so the Hessian is
/// the sum over nodes of those weights times outer products of their parents' gradients.
#[derive(Default)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<SecondOrderNode>,
    pub(super) wide: Wide,
    /// The wide steps that the quick carrier may record.
    pub(super) scope: Scope,
    /// The index of the first node.
    pub(super) offset: usize,
    /// Whether plain multiplication will do, with no zero to guard from an infinity.
    pub(super) finite: bool,
    pub(super) preaccumulated: Preaccumulated,
    used: Vec<bool>,
    adjoints: Vec<f64>,
    tangents: Vec<f64>,
}

pub(in crate::ad::derivative) type Erased<'a, C> = &'a dyn Fn(&[Variable<C>]) -> Variable<C>;

impl Graph {
    /// Records the function on the quick carrier, and again with care if need be.
    pub(super) fn record(
        &mut self,
        (quick, careful): (Erased<SecondOrderVariable>, Erased<Careful>),
        x: &[f64],
        gradient: &mut [f64],
        ties: Option<&Ties>,
    ) -> f64 {
        self.offset = x.len() + 1;
        let (origin, counter) = (Origin::fresh(), TieCounter::start());
        let mut inputs = Pooled::<Vec<_>>::take();
        let inputs = super::seed(&mut inputs, x, origin, |index| {
            SecondOrderVariable::linear(index, 1.0)
        });
        let (mut wide, scope) = (mem::take(&mut self.wide), self.scope);
        let result = self.capture(self.offset, origin, &mut || {
            let _lending = Lending::begin::<SecondOrderNode>(&mut wide, scope, inputs);
            quick(inputs)
        });
        self.wide = wide;
        retain_heap(size_of_val(&self.nodes[..]));
        let passed = Passed::new(counter.stop(), Order::Second, ties);
        gradient.copy_from_slice(self.sweep::<SecondOrderVariable>());
        let is_resolved = self.finite && !passed.needs_care();
        if !is_resolved && result.value.is_finite() {
            Case {
                body: careful,
                x,
                passed,
            }
            .record(self, gradient);
        }
        result.value
    }

    /// Records `compute`, whose result becomes the last node, with no wide steps.
    pub(super) fn capture<C: Recorder>(
        &mut self,
        offset: usize,
        owner: Origin,
        compute: &mut dyn FnMut() -> Variable<C>,
    ) -> Variable<C> {
        self.wide.clear();
        let outer = PREACCUMULATED.take();
        let recording = Recording::begin(&mut self.nodes, offset, owner);
        let result = compute();
        drop(recording);
        owner.admit(result.origin);
        self.preaccumulated = PREACCUMULATED.replace(outer);
        self.nodes.push(result.derivatives.variable().output());
        result
    }

    /// Returns the gradient.
    pub(super) fn sweep<C: Recorder>(&mut self) -> &[f64] {
        self.adjoints.clear();
        self.adjoints
            .resize(self.offset + self.nodes.len() - 1, 0.0);
        self.adjoints.push(1.0);
        let probe = if C::CAREFUL {
            self.sweep_carefully()
        } else {
            self.sweep_quickly()
        };
        let gradient = &self.adjoints[1..self.offset];
        self.finite = probe.is_finite() && all_finite(gradient);
        gradient
    }

    /// Returns a sum that is finite if every weight is.
    fn sweep_quickly(&mut self) -> f64 {
        let (adjoints, offset, mut probe) = (&mut self.adjoints[..], self.offset, 0.0);
        let mut kept = mem::take(&mut self.wide.adjoints);
        kept.resize(self.wide.adjoint_count(), 0.0);
        let mut sweeper = Sweeper::new(&self.wide);
        for stretch in self.wide.stretches(offset..adjoints.len()).rev() {
            let Range { start, end } = stretch.nodes;
            let nodes = self.nodes[start - offset..end - offset].iter_mut();
            for (node, position) in nodes.zip(start..end).rev() {
                let adjoint = adjoints[position];
                *of_parent(adjoints, node.parents[0]) += node.first[0] * adjoint;
                *of_parent(adjoints, node.parents[1]) += node.first[1] * adjoint;
                node.second = node.second.map(|second| second * adjoint);
                node.mixed *= adjoint;
                probe += node.second[0] + node.second[1] + node.mixed;
            }
            if let Some(step) = stretch.step {
                sweeper.pull_back(step, adjoints, Some(&mut kept));
            }
        }
        self.wide.adjoints = kept;
        probe
    }

    /// As `sweep_quickly`, but a node that the result does not use cannot spoil it, and a zero
    /// slope stops an infinite adjoint.
    fn sweep_carefully(&mut self) -> f64 {
        let (adjoints, mut probe) = (&mut self.adjoints, 0.0);
        self.used.clear();
        self.used.resize(adjoints.len() - 1, false);
        self.used.push(true);
        for (position, node) in self.nodes.iter_mut().enumerate().rev() {
            if !self.used[self.offset + position] {
                *node = SecondOrderNode::default();
                continue;
            }
            let adjoint = adjoints[self.offset + position];
            for (parent, slope) in node.parents.into_iter().zip(node.first) {
                *of_parent(&mut self.used, parent) = true;
                adjoints[parent as usize] += chain(slope, adjoint);
            }
            node.second = node.second.map(|second| chain(second, adjoint));
            node.mixed = chain(node.mixed, adjoint);
            probe += node.first[0] + node.first[1] + node.second[0] + node.second[1] + node.mixed;
        }
        probe
    }

    /// The nodes at these positions, each with its own.
    #[inline(always)]
    pub(super) fn nodes_at(
        &self,
        positions: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (&SecondOrderNode, usize)> {
        let nodes = &self.nodes[positions.start - self.offset..positions.end - self.offset];
        nodes.iter().zip(positions)
    }

    #[inline(always)]
    pub(super) fn stretches(&self) -> impl DoubleEndedIterator<Item = Stretch> {
        (self.wide).stretches(self.offset..self.offset + self.nodes.len())
    }

    pub fn multiply(&mut self, vector: &[f64], product: &mut [f64]) {
        if self.finite {
            self.multiply_by(vector, product, |a, b| a * b);
        } else {
            self.multiply_by(vector, product, guarded_product);
        }
    }

    /// The slope of every position along `vector`.
    #[inline(always)]
    pub(super) fn push_forward(
        &mut self,
        vector: &[f64],
        times: impl Fn(f64, f64) -> f64,
    ) -> &mut [f64] {
        let tangents = &mut self.tangents;
        tangents.resize(self.offset + self.nodes.len(), 0.0);
        tangents[1..self.offset].copy_from_slice(vector);
        let (offset, mut sweeper) = (self.offset, Sweeper::new(&self.wide));
        for stretch in self.wide.stretches(offset..tangents.len()) {
            if let Some(step) = stretch.step {
                sweeper.push_forward(step, tangents);
            }
            let Range { start, end } = stretch.nodes;
            for (node, position) in self.nodes[start - offset..end - offset]
                .iter()
                .zip(start..end)
            {
                let [a, b] = node.parents.map(|parent| *of_parent(tangents, parent));
                tangents[position] = times(node.first[0], a) + times(node.first[1], b);
            }
        }
        tangents
    }

    /// Tangents forward, then the adjoints' tangents back.
    #[inline(always)]
    fn multiply_by(
        &mut self,
        vector: &[f64],
        product: &mut [f64],
        times: impl Fn(f64, f64) -> f64,
    ) {
        self.push_forward(vector, &times);
        let (tangents, adjoints) = (&self.tangents[..], &mut self.adjoints[..]);
        adjoints.fill(0.0);
        let (offset, mut sweeper) = (self.offset, Sweeper::new(&self.wide));
        for stretch in self.wide.stretches(offset..adjoints.len()).rev() {
            let Range { start, end } = stretch.nodes;
            let nodes = self.nodes[start - offset..end - offset].iter();
            for (node, position) in nodes.zip(start..end).rev() {
                let adjoint = adjoints[position];
                let [a, b] = node.parents.map(|parent| tangents[parent as usize]);
                adjoints[node.parents[0] as usize] += times(node.first[0], adjoint)
                    + (times(node.second[0], a) + times(node.mixed, b));
                adjoints[node.parents[1] as usize] += times(node.first[1], adjoint)
                    + (times(node.mixed, a) + times(node.second[1], b));
            }
            if let Some(step) = stretch.step {
                sweeper.pull_back_along(step, tangents, adjoints);
            }
        }
        product.copy_from_slice(&adjoints[1..self.offset]);
    }
}

/// `a * b`, but zero if either is zero, whatever the other.
#[inline(always)]
pub(crate) fn guarded_product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}
