//! Reverse mode. Each evaluation is recorded afresh, so branches may differ from point to point.

mod assembly;
mod batch;
mod careful;
mod first_order;
mod gradients;
mod graph;
mod jacobian;
mod preaccumulation;
mod second_order;
mod sink;
mod structure;
mod tape;
#[cfg(test)]
mod tests;
mod wide;

use assembly::Assembly;
pub(super) use careful::{
    Careful, Case, Memory, Visit, mend_jacobian, record_carefully, saturates,
};
pub(super) use first_order::{FirstOrderVariable, gradient, gradient_if};
pub(super) use graph::Erased;
use graph::Graph;
pub(crate) use graph::guarded_product;
pub(crate) use jacobian::RowTape;
pub(super) use second_order::SecondOrderVariable;
use sink::{BothTriangles, Square, TermSink, Within};
use structure::Structure;
use tape::Index;
use wide::Scope;

use super::{Body, Pooled, Ties, careful, recorded};
use crate::ad::scalar::{Carrier, Origin, Variable};
use crate::base::envelope::Envelope;
use crate::base::evaluator::{Curvature, HessianCost, Term};

/// With this many entries to each node, writing every term twice beats copying a triangle.
const ENTRIES_PER_NODE: usize = 8;

/// The variables at `x`. An input's position on the tape never changes, so only new ones are made.
fn seed<'a, C: Carrier>(
    inputs: &'a mut Vec<Variable<C>>,
    x: &[f64],
    origin: Origin,
    input_at: impl Fn(Index) -> C,
) -> &'a [Variable<C>] {
    let missing = inputs.len()..x.len();
    inputs.extend(
        missing.map(|variable| Variable::new(0.0, input_at(variable as Index + 1), origin)),
    );
    for (input, &value) in inputs.iter_mut().zip(x) {
        (input.value, input.origin) = (value, origin);
    }
    &inputs[..x.len()]
}

/// A recording at one point, with the workspaces that turn it into a Hessian.
#[derive(Default)]
pub(crate) struct Expansion {
    graph: Graph,
    assembly: Assembly,
    structure: Structure,
    /// Whether `structure` is that of this point.
    analysed: bool,
    /// Whether it is at least that of an earlier point of the same solve.
    familiar: bool,
}

impl Expansion {
    /// One from the pool, with nothing of its last borrower's function.
    pub fn take() -> Pooled<Self> {
        let mut expansion = Pooled::<Self>::take();
        (expansion.familiar, expansion.graph.scope) = (false, Scope::default());
        expansion
    }

    /// For a Hessian that must cost no more than its entries, however many variables there are.
    #[cfg(feature = "sparse")]
    pub fn keep_sparsity(&mut self) {
        self.graph.scope = Scope::Transparent;
    }

    fn add_terms(&mut self, sink: &mut impl TermSink) {
        if !self.graph.wide.is_opaque() {
            return self.assembly.run(&self.graph, sink);
        }
        let n = self.graph.offset - 1;
        let (mut axis, mut product) = (vec![0.0; n], vec![0.0; n]);
        for column in 0..n {
            axis[column] = 1.0;
            self.graph.multiply(&axis, &mut product);
            axis[column] = 0.0;
            for row in (column..n).filter(|&row| product[row] != 0.0) {
                sink.add(row, column, product[row]);
            }
        }
    }

    pub fn record(
        &mut self,
        body: &impl Body,
        x: &[f64],
        gradient: &mut [f64],
        ties: Option<&Ties>,
    ) -> f64 {
        self.record_erased(
            (&|x| recorded(body, x), &|x| careful(body, x)),
            x,
            gradient,
            ties,
        )
    }

    /// Not generic, so that it compiles once, here.
    pub(super) fn record_erased(
        &mut self,
        body: (Erased<SecondOrderVariable>, Erased<Careful>),
        x: &[f64],
        gradient: &mut [f64],
        ties: Option<&Ties>,
    ) -> f64 {
        self.analysed = false;
        self.graph.record(body, x, gradient, ties)
    }

    /// Writes all `n * n` entries.
    pub fn write_dense(&mut self, entries: &mut [f64]) {
        let n = self.graph.offset - 1;
        entries.fill(0.0);
        if self.graph.nodes.len() < n * n / ENTRIES_PER_NODE {
            return self.add_terms(&mut BothTriangles(Square { entries, n }));
        }
        self.add_terms(&mut Square { entries, n });
        // In tiles, so that the writes down a column stay in cache.
        const TILE: usize = 16;
        for left in (0..n).step_by(TILE) {
            for row in left + 1..n {
                for column in left..row.min(left + TILE) {
                    entries[column * n + row] = entries[row * n + column];
                }
            }
        }
    }

    /// Returns whether the envelope of `structure` is small enough, and every term lay within it.
    fn fill(&mut self, hessian: &mut Envelope, max_entries: usize) -> bool {
        if self.structure.envelope_entries() > max_entries {
            return false;
        }
        hessian.reset(self.structure.first_columns());
        let mut sink = Within::new(hessian);
        self.add_terms(&mut sink);
        sink.fits
    }

    fn analyse(&mut self) {
        if !self.analysed {
            self.structure.analyse(&self.graph);
            (self.analysed, self.familiar) = (true, true);
        }
    }
}

impl Curvature for Expansion {
    fn multiply(&mut self, vector: &[f64], product: &mut [f64]) {
        self.graph.multiply(vector, product);
    }

    fn cost(&mut self) -> HessianCost {
        self.analyse();
        self.structure.cost(&self.graph)
    }

    fn assemble(&mut self, hessian: &mut Envelope, max_entries: usize) -> bool {
        // The envelope seldom changes, so the last one is tried first.
        if self.familiar && self.fill(hessian, max_entries) {
            return true;
        }
        self.analyse();
        self.fill(hessian, max_entries)
    }

    fn terms(&mut self, mut sink: &mut dyn FnMut(Term)) {
        self.add_terms(&mut sink);
    }
}
