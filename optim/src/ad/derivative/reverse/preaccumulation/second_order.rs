//! A long sum on the second-order tape.
//!
//! A block that is far smaller than its Hessian, as one wide term makes it, goes on the tape as it
//! is. That stops when such blocks together take the room that the Hessian would.

use std::cell::Cell;
use std::collections::HashMap;

use super::super::assembly::Assembly;
use super::super::careful::Ray;
use super::super::careful::survey::{self, Findings, Rules};
use super::super::graph::Graph;
use super::super::second_order::{Recorder, SecondOrderNode, SecondOrderVariable};
use super::super::sink::{Square, TermSink};
use super::super::structure::Structure;
use super::super::tape::{CONSTANT, Index, Node};
use super::numbering::{Numbering, gap_after};
use super::{Enclosing, Slopes, Subtotal, Total};
use crate::ad::scalar::{Carrier, TieCounter, Variable, add_up, blocks};
use crate::base::pool::Pooled;

/// A block that reads at most this many outer positions forms its Hessian in a dense square.
const LARGEST_DENSE_BLOCK: usize = 256;
/// A Hessian with no more terms than this for each node costs about what the block itself did.
const TERMS_PER_NODE: usize = 4;

/// Work that a tape no longer shows, because it was preaccumulated.
#[derive(Clone, Copy, Default)]
pub(in crate::ad::derivative::reverse) struct Preaccumulated {
    pub nodes: usize,
    pub terms: usize,
}

thread_local! {
    /// Since the thread's current second-order recording began.
    pub(in crate::ad::derivative::reverse) static PREACCUMULATED: Cell<Preaccumulated> =
        const { Cell::new(Preaccumulated { nodes: 0, terms: 0 }) };
}

impl Preaccumulated {
    fn plus(self, other: Self) -> Self {
        Self {
            nodes: self.nodes + other.nodes,
            terms: self.terms + other.terms,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair([Index; 2]);

/// Second derivatives by pair, in the order in which the pairs were met.
#[derive(Default)]
struct Curvatures {
    slots: HashMap<Pair, usize>,
    entries: Vec<(Pair, f64)>,
}

impl Curvatures {
    fn add_at(&mut self, Pair([a, b]): Pair, value: f64) {
        let pair = Pair([a.max(b), a.min(b)]);
        let slot = *self.slots.entry(pair).or_insert(self.entries.len());
        match self.entries.get_mut(slot) {
            Some((_, total)) => *total += value,
            None => self.entries.push((pair, value)),
        }
    }
}

impl TermSink for Curvatures {
    fn add(&mut self, row: usize, column: usize, value: f64) {
        self.add_at(Pair([row as Index, column as Index]), value);
    }
}

/// A block's derivatives with respect to outer positions.
struct Reduced {
    slopes: Slopes,
    curvatures: Vec<(Pair, f64)>,
    work: Preaccumulated,
}

/// A block as a tape of its own, whose inputs are outer `positions`.
struct Unreduced {
    nodes: Vec<SecondOrderNode>,
    positions: Vec<Index>,
}

/// Whether `nodes` take less room than a full Hessian in `n` positions.
fn is_below_hessian(nodes: usize, n: usize) -> bool {
    nodes < n * (n + 1) / 2
}

impl Unreduced {
    /// Appends it to the thread's tape, and returns its result.
    fn splice(self) -> SecondOrderVariable {
        let Self {
            mut nodes,
            positions,
        } = self;
        let first = SecondOrderNode::next_index();
        for parent in nodes.iter_mut().flat_map(Node::parents) {
            *parent = match (*parent as usize).checked_sub(positions.len() + 1) {
                Some(node) => first + node as Index,
                None if *parent == CONSTANT => CONSTANT,
                None => positions[*parent as usize - 1],
            };
        }
        let output = nodes.pop().expect("a block ends with its result");
        for node in nodes {
            node.push(SecondOrderNode::owner());
        }
        SecondOrderVariable {
            index: output.parents[0],
            first: output.first[0],
            second: output.second[0],
        }
    }
}

enum Derivatives {
    Reduced(Reduced),
    Unreduced(Unreduced),
}

struct Part {
    subtotal: Subtotal,
    ray: Ray,
    findings: Findings,
    /// That of the sums within it.
    work: Preaccumulated,
    derivatives: Derivatives,
}

/// What a block needs to know of the sum.
#[derive(Clone, Copy)]
struct Context {
    enclosing: Enclosing,
    rules: Rules,
    /// The nodes of unreduced blocks. It may lag, so [`Sum::add`] has the last word.
    unreduced: usize,
}

#[derive(Default)]
struct Workspace {
    graph: Graph,
    assembly: Assembly,
    structure: Structure,
    numbering: Numbering,
    square: Vec<f64>,
}

impl Workspace {
    fn part<C: Recorder>(
        &mut self,
        context: Context,
        block: &mut dyn FnMut() -> Variable<C>,
    ) -> Part {
        let Context {
            enclosing,
            rules,
            unreduced,
        } = context;
        let (gap, counter) = (gap_after(enclosing.end), TieCounter::start());
        let (
            Variable {
                value,
                origin,
                derivatives: result,
            },
            findings,
        ) = survey::conduct(rules, || {
            self.graph.capture(gap.end as usize, enclosing.owner, block)
        });
        let Graph { nodes, wide, .. } = &mut self.graph;
        self.graph.offset = self.numbering.detach(nodes, wide, gap);
        let (nodes, positions) = (self.graph.nodes.len(), self.numbering.positions.clone());
        let is_wide =
            rules.needs_curvature && is_below_hessian(unreduced + nodes, positions.len()) && {
                self.structure.analyse(&self.graph);
                self.structure.terms() > TERMS_PER_NODE * nodes
            };
        let derivatives = if is_wide {
            let nodes = self.graph.nodes.clone();
            Derivatives::Unreduced(Unreduced { nodes, positions })
        } else {
            Derivatives::Reduced(self.reduce::<C>(positions, rules))
        };
        Part {
            subtotal: Subtotal {
                value,
                origin,
                ties: counter.stop(),
            },
            ray: result.ray(),
            findings,
            work: self.graph.preaccumulated,
            derivatives,
        }
    }

    /// Reduces the graph, whose inputs are `positions`.
    fn reduce<C: Recorder>(&mut self, positions: Vec<Index>, rules: Rules) -> Reduced {
        let slopes = self.graph.sweep::<C>().to_vec();
        let mut curvatures = if rules.needs_curvature {
            self.assemble(positions.len())
        } else {
            Vec::new()
        };
        for (Pair(pair), _) in &mut curvatures {
            *pair = pair.map(|local| positions[local as usize]);
        }
        Reduced {
            slopes: Slopes { positions, slopes },
            curvatures,
            work: Preaccumulated {
                nodes: self.graph.nodes.len(),
                terms: self.assembly.terms(),
            },
        }
    }

    fn assemble(&mut self, n: usize) -> Vec<(Pair, f64)> {
        if n > LARGEST_DENSE_BLOCK {
            let mut curvatures = Curvatures::default();
            self.assembly.run(&self.graph, &mut curvatures);
            return curvatures.entries;
        }
        let entries = &mut self.square;
        entries.clear();
        entries.resize(n * n, 0.0);
        self.assembly.run(&self.graph, &mut Square { entries, n });
        let pair = |slot: usize| Pair([slot / n, slot % n].map(|index| index as Index));
        let nonzero = entries
            .iter()
            .enumerate()
            .filter(|(_, value)| **value != 0.0);
        nonzero.map(|(slot, &value)| (pair(slot), value)).collect()
    }
}

/// The parts so far, added in order.
struct Sum {
    total: Total,
    ray: Ray,
    curvatures: Curvatures,
    unreduced: Vec<Unreduced>,
    unreduced_nodes: usize,
    work: Preaccumulated,
    rules: Rules,
}

impl Sum {
    fn new<C: Recorder>() -> Self {
        Self {
            total: Total::new(),
            ray: Ray::CONSTANT,
            curvatures: Curvatures::default(),
            unreduced: Vec::new(),
            unreduced_nodes: 0,
            work: Preaccumulated::default(),
            rules: if C::CAREFUL {
                survey::rules()
            } else {
                Rules::FREE
            },
        }
    }

    fn add<C: Recorder>(&mut self, part: Part) {
        self.total.add_value(part.subtotal);
        (self.ray, self.work) = (self.ray.plus(part.ray), self.work.plus(part.work));
        if C::CAREFUL {
            survey::extend(&part.findings);
        }
        let reduced = match part.derivatives {
            Derivatives::Reduced(reduced) => reduced,
            Derivatives::Unreduced(block) => {
                let nodes = self.unreduced_nodes + block.nodes.len();
                if is_below_hessian(nodes, block.positions.len()) {
                    self.unreduced_nodes = nodes;
                    return self.unreduced.push(block);
                }
                let mut workspace = Pooled::<Workspace>::take();
                (workspace.graph.nodes, workspace.graph.offset) =
                    (block.nodes, block.positions.len() + 1);
                workspace.reduce::<C>(block.positions, self.rules)
            }
        };
        self.total.add_slopes(reduced.slopes);
        for (pair, value) in reduced.curvatures {
            self.curvatures.add_at(pair, value);
        }
        self.work = self.work.plus(reduced.work);
    }

    /// Records the Taylor polynomial of the reduced blocks, and the others as they are.
    fn emit<C: Recorder>(self) -> Variable<C> {
        let (value, origin) = (self.total.value, self.total.origin::<SecondOrderNode>());
        PREACCUMULATED.set(PREACCUMULATED.get().plus(self.work));
        let mut sum = SecondOrderVariable::CONSTANT;
        if !C::CAREFUL || survey::may_record(SecondOrderNode::count()) {
            let at = SecondOrderVariable::linear;
            let linear = self.total.slopes().map(|(index, slope)| at(index, slope));
            let quadratic = self
                .curvatures
                .entries
                .iter()
                .map(|&(Pair([a, b]), value)| {
                    at(a, 0.0).plus(at(b, 0.0), if a == b { 0.5 * value } else { value }, origin)
                });
            let unreduced = self.unreduced.into_iter().map(Unreduced::splice);
            for term in linear.chain(quadratic).chain(unreduced) {
                sum = sum.plus(term, 0.0, origin);
            }
        }
        let sum = if value.is_finite() {
            sum
        } else {
            sum.times(f64::NAN)
        };
        Variable::new(value, C::new(sum, self.ray), origin)
    }
}

pub(in crate::ad::derivative::reverse) fn second_order<C: Recorder, T: Send>(
    items: impl Iterator<Item = T>,
    term: &(impl Fn(T) -> Variable<C> + Sync),
) -> Variable<C> {
    let mut sum = Sum::new::<C>();
    let (rules, unreduced) = (sum.rules, Cell::new(0));
    blocks::reduce(
        items,
        || Context {
            enclosing: Enclosing::current::<SecondOrderNode>(),
            rules,
            unreduced: unreduced.get(),
        },
        |mut block, context| {
            Pooled::<Workspace>::take().part(context, &mut || add_up(&mut block, term))
        },
        |part| {
            sum.add::<C>(part);
            unreduced.set(sum.unreduced_nodes);
        },
    );
    sum.emit()
}
