//! A finished second-order recording: its gradient and its Hessian-vector products.

use super::collapse::{COLLAPSED, Collapsed};
use super::second_order::{Bend, Curve, chain};
use super::tape::{CONSTANT, Index, Recording};
use crate::derivative::Body;
use crate::scalar::Variable;

/// The function near one point.
///
/// After the sweep each node's second derivatives are multiplied by its adjoint, so the Hessian is
/// the sum over nodes of those weights times outer products of their parents' gradients.
#[derive(Default)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<Bend>,
    /// The index of the first node.
    pub(super) offset: usize,
    /// Whether plain multiplication will do, with no zero to guard from an infinity.
    pub(super) finite: bool,
    pub(super) collapsed: Collapsed,
    inputs: Vec<Variable<Curve>>,
    adjoints: Vec<f64>,
    tangents: Vec<f64>,
}

impl Graph {
    pub fn record(&mut self, body: &impl Body, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.record_erased(&|inputs| body.run(inputs), x, gradient)
    }

    fn record_erased(
        &mut self,
        body: &dyn Fn(&[Variable<Curve>]) -> Variable<Curve>,
        x: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        self.offset = x.len() + 1;
        let mut inputs = std::mem::take(&mut self.inputs);
        inputs.clear();
        let indices = 1..self.offset as Index;
        inputs.extend(
            x.iter()
                .zip(indices)
                .map(|(&value, index)| Variable::new(value, Curve::input(index))),
        );
        let result = self.capture(self.offset, &mut || body(&inputs));
        self.inputs = inputs;
        gradient.copy_from_slice(self.sweep());
        if !result.value.is_finite() {
            // An overflow is recorded as a constant, which must not pass for a flat function.
            gradient.fill(f64::NAN);
        }
        result.value
    }

    /// Records `compute`, whose result becomes the last node.
    pub(super) fn capture(
        &mut self,
        offset: usize,
        compute: &mut dyn FnMut() -> Variable<Curve>,
    ) -> Variable<Curve> {
        let outer = COLLAPSED.take();
        let recording = Recording::begin(&mut self.nodes, offset);
        let result = compute();
        drop(recording);
        self.collapsed = COLLAPSED.replace(outer);
        self.nodes.push(result.derivatives.output());
        result
    }

    /// Returns the gradient.
    pub(super) fn sweep(&mut self) -> &[f64] {
        // Adjoints start at -0.0 and every contribution has 0.0 added, so that a node the result
        // does not use can be told from one whose adjoint happens to be zero.
        const UNUSED: f64 = -0.0;
        let adjoints = &mut self.adjoints;
        adjoints.clear();
        adjoints.resize(self.offset, 0.0);
        adjoints.resize(self.offset + self.nodes.len() - 1, UNUSED);
        adjoints.push(1.0);
        self.finite = true;
        for (position, node) in self.nodes.iter_mut().enumerate().rev() {
            let adjoint = adjoints[self.offset + position];
            if adjoint.to_bits() == UNUSED.to_bits() {
                *node = Bend {
                    parents: [CONSTANT; 2],
                    ..Bend::default()
                };
                continue;
            }
            let mut terms = [
                node.first[0],
                node.first[1],
                node.second[0],
                node.second[1],
                node.mixed,
            ];
            let plain = terms.map(|term| term * adjoint);
            if ((plain[0] + plain[1]) + (plain[2] + plain[3]) + plain[4]).is_finite() {
                terms = plain;
            } else {
                self.finite = false;
                terms = terms.map(|term| chain(term, adjoint));
            }
            adjoints[node.parents[0] as usize] += terms[0] + 0.0;
            adjoints[node.parents[1] as usize] += terms[1] + 0.0;
            (node.second, node.mixed) = ([terms[2], terms[3]], terms[4]);
        }
        &self.adjoints[1..self.offset]
    }

    pub fn multiply(&mut self, vector: &[f64], product: &mut [f64]) {
        if self.finite {
            self.multiply_by(vector, product, |a, b| a * b);
        } else {
            self.multiply_by(vector, product, guarded_product);
        }
    }

    /// Tangents forward, then the adjoints' tangents back.
    #[inline(always)]
    fn multiply_by(
        &mut self,
        vector: &[f64],
        product: &mut [f64],
        times: impl Fn(f64, f64) -> f64,
    ) {
        let (tangents, adjoints) = (&mut self.tangents, &mut self.adjoints);
        tangents.resize(self.offset + self.nodes.len(), 0.0);
        tangents[1..self.offset].copy_from_slice(vector);
        for (position, node) in self.nodes.iter().enumerate() {
            let [a, b] = node.parents.map(|parent| tangents[parent as usize]);
            tangents[self.offset + position] = times(node.first[0], a) + times(node.first[1], b);
        }
        adjoints.fill(0.0);
        for (position, node) in self.nodes.iter().enumerate().rev() {
            let adjoint = adjoints[self.offset + position];
            let [a, b] = node.parents.map(|parent| tangents[parent as usize]);
            adjoints[node.parents[0] as usize] +=
                times(node.first[0], adjoint) + (times(node.second[0], a) + times(node.mixed, b));
            adjoints[node.parents[1] as usize] +=
                times(node.first[1], adjoint) + (times(node.mixed, a) + times(node.second[1], b));
        }
        product.copy_from_slice(&adjoints[1..self.offset]);
    }
}

/// `a * b`, but zero if either is zero, whatever the other.
#[inline(always)]
pub(crate) fn guarded_product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}
