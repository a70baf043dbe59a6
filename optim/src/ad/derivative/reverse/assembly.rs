//! Forming the Hessian from a graph, with work only where it is not zero.
//!
//! A pass backwards finds the weight of each position's squared gradient, and settles every node
//! that joins two inputs. A pass forwards then forms the few gradients that are still needed.

use super::batch::Batch;
use super::gradients::{Demand, Gradients, Partial};
use super::graph::{Graph, guarded_product};
use super::sink::TermSink;
use super::tape::Index;
use super::wide::Step;

/// A node with work to do in the pass forwards.
#[derive(Clone, Copy)]
struct PendingNode {
    index: Index,
    /// Whether its gradient is needed again later.
    shared: bool,
    /// Of the outer product of its gradient with itself.
    weight: f64,
}

#[derive(Default)]
pub(crate) struct Assembly {
    demands: Vec<Demand>,
    /// Last node first.
    pending: Vec<PendingNode>,
    gradients: Gradients,
    batch: Batch,
    terms: usize,
}

impl Assembly {
    pub fn run(&mut self, graph: &Graph, sink: &mut impl TermSink) {
        self.demands.clear();
        self.demands
            .resize(graph.offset + graph.nodes.len(), Demand::default());
        self.terms = 0;
        if graph.finite {
            self.plan(graph, sink, |a, b| a * b);
            self.perform(graph, sink, |a, b| a * b);
        } else {
            self.plan(graph, sink, guarded_product);
            self.perform(graph, sink, guarded_product);
        }
        for (variable, demand) in self.demands[1..graph.offset].iter().enumerate() {
            if demand.weight != 0.0 {
                sink.add(variable, variable, demand.weight);
            }
        }
    }

    /// Roughly how many terms the last run had.
    pub fn terms(&self) -> usize {
        self.terms
    }

    #[inline(never)]
    fn plan(&mut self, graph: &Graph, sink: &mut impl TermSink, times: impl Fn(f64, f64) -> f64) {
        self.pending.clear();
        let (demands, offset) = (&mut self.demands[..], graph.offset);
        for stretch in graph.stretches().rev() {
            for (node, position) in graph.nodes_at(stretch.nodes).rev() {
                let Demand { weight, uses, .. } = demands[position];
                let [a, b] = node.parents.map(|parent| parent as usize);
                if a.max(b) < offset {
                    let [by_a, by_b] = node.first.map(|slope| times(weight, slope));
                    demands[a].weight += node.second[0] + times(by_a, node.first[0]);
                    demands[b].weight += node.second[1] + times(by_b, node.first[1]);
                    let mixed = node.mixed + times(by_a, node.first[1]);
                    if mixed != 0.0 {
                        sink.add_pair(a - 1, b - 1, mixed);
                    }
                    continue;
                }
                demands[a].weight += node.second[0];
                demands[b].weight += node.second[1];
                let (squared, crossed) = (weight != 0.0, node.mixed != 0.0);
                if squared | crossed | (uses > 0) {
                    let wanted = u32::from(squared | (uses > 0)) + u32::from(crossed);
                    demands[a].uses = demands[a].uses.saturating_add(wanted);
                    demands[b].uses = demands[b].uses.saturating_add(wanted);
                    // A gradient with a single use is folded into it, so a sum of k terms costs k.
                    let shared = uses + u32::from(squared) > 1;
                    if squared | crossed | shared {
                        self.pending.push(PendingNode {
                            index: position as Index,
                            shared,
                            weight,
                        });
                    }
                }
            }
            if let Some(step) = stretch.step {
                plan_step(step, graph, demands, &mut self.pending);
            }
        }
    }

    #[inline(never)]
    fn perform(
        &mut self,
        graph: &Graph,
        sink: &mut impl TermSink,
        times: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        let (demands, gradients) = (&mut self.demands[..], &mut self.gradients);
        gradients.start(graph);
        for task in self.pending.iter().rev() {
            let node = &graph.nodes[task.index as usize - graph.offset];
            if node.mixed != 0.0 {
                let a = gradients.form(node.parents[0], graph, demands, times);
                let b = gradients.form(node.parents[1], graph, demands, times);
                let (a, b) = (gradients.entries(a), gradients.entries(b));
                self.terms += a.len() * b.len();
                cross(a, b, node.mixed, sink, times);
                gradients.discard();
            }
            if task.weight == 0.0 && !task.shared {
                continue;
            }
            let span = gradients.form(task.index, graph, demands, times);
            if task.weight != 0.0 {
                let entries = gradients.entries(span);
                self.terms += entries.len().pow(2) / 2;
                if !(graph.finite && self.batch.takes(entries, task.weight, sink)) {
                    square(entries, task.weight, demands, sink, times);
                }
            }
            if task.shared {
                gradients.keep(span, &mut demands[task.index as usize]);
            }
            gradients.discard();
        }
        self.batch.flush(sink);
        for &step in &graph.wide.steps {
            graph.wide.crossings(step, |pair, weight| {
                let [a, b] = pair.map(|index| gradients.form(index, graph, demands, times));
                let (a, b) = (gradients.entries(a), gradients.entries(b));
                self.terms += a.len() * b.len();
                cross(a, b, weight, sink, times);
                gradients.discard();
            });
        }
    }
}

/// What [`Assembly::plan`] does for a node, for each result of a wide step.
fn plan_step(step: Step, graph: &Graph, demands: &mut [Demand], pending: &mut Vec<PendingNode>) {
    let wide = &graph.wide;
    let mut is_wanted = wide.is_curved(step);
    for position in step.positions().rev() {
        let Demand { weight, uses, .. } = demands[position];
        let (squared, shared) = (weight != 0.0, uses + u32::from(weight != 0.0) > 1);
        is_wanted |= squared | (uses > 0);
        if squared | shared {
            pending.push(PendingNode {
                index: position as Index,
                shared,
                weight,
            });
        }
    }
    if is_wanted {
        // Each entry of an operand enters many results.
        let uses = if step.results > 1 || wide.is_curved(step) {
            2
        } else {
            1
        };
        wide.parents(step, |run| {
            let nodes = run.start.max(graph.offset)..run.end.max(graph.offset);
            for demand in &mut demands[nodes] {
                demand.uses = demand.uses.saturating_add(uses);
            }
        });
    }
}

/// Adds `weight * g gᵀ`. Its diagonal joins the weights of the inputs.
#[inline(always)]
fn square(
    gradient: &[Partial],
    weight: f64,
    demands: &mut [Demand],
    sink: &mut impl TermSink,
    times: impl Fn(f64, f64) -> f64,
) {
    for (count, entry) in gradient.iter().enumerate() {
        let factor = times(weight, entry.slope);
        demands[entry.input as usize].weight += times(factor, entry.slope);
        for other in &gradient[..count] {
            sink.add_pair(
                entry.variable(),
                other.variable(),
                times(factor, other.slope),
            );
        }
    }
}

/// Adds `weight * (g hᵀ + h gᵀ)`.
#[inline(always)]
fn cross(
    g: &[Partial],
    h: &[Partial],
    weight: f64,
    sink: &mut impl TermSink,
    times: impl Fn(f64, f64) -> f64,
) {
    for row in g {
        let factor = times(weight, row.slope);
        for column in h {
            let term = times(factor, column.slope);
            let twice = row.input == column.input;
            sink.add_pair(
                row.variable(),
                column.variable(),
                if twice { 2.0 * term } else { term },
            );
        }
    }
}
