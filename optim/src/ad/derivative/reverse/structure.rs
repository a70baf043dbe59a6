//! The envelope of a graph's Hessian and the work of forming it, found without forming it.

use super::batch::LEAST_WIDTH;
use super::graph::Graph;
use super::tape::Index;
use crate::base::evaluator::HessianCost;

// Rough nanoseconds. Only their ratios matter.
const GRADIENT_WORK_PER_NODE: f64 = 3.5;
const ASSEMBLY_WORK_PER_NODE: f64 = 15.0;
const WORK_PER_TERM: f64 = 1.5;
const WORK_PER_BATCHED_TERM: f64 = 0.1;

/// The variables that a position depends on lie in `low..end`, and number at most `count`.
#[derive(Clone, Copy)]
struct Support {
    low: Index,
    end: Index,
    count: Index,
}

const EMPTY: Support = Support {
    low: Index::MAX,
    end: 0,
    count: 0,
};

#[derive(Default)]
pub(crate) struct Structure {
    supports: Vec<Support>,
    /// The lowest variable that each position's gradient is multiplied with.
    reach: Vec<Index>,
    variables: usize,
    terms: f64,
    /// Those among `terms` that come from wide gradients with no gaps.
    batched: f64,
    envelope_entries: usize,
}

impl Structure {
    pub fn analyse(&mut self, graph: &Graph) {
        self.variables = graph.offset - 1;
        let supports = &mut self.supports;
        supports.clear();
        supports.push(EMPTY);
        supports.extend((0..self.variables as Index).map(|low| Support {
            low,
            end: low + 1,
            count: 1,
        }));
        for node in &graph.nodes {
            let [a, b] = node.parents.map(|parent| supports[parent as usize]);
            let (low, end) = (a.low.min(b.low), a.end.max(b.end));
            supports.push(Support {
                low,
                end,
                count: a.count.saturating_add(b.count).min(end.saturating_sub(low)),
            });
        }

        self.reach.clear();
        self.reach.resize(supports.len(), Index::MAX);
        (self.terms, self.batched) = (0.0, 0.0);
        for (position, node) in graph.nodes.iter().enumerate().rev() {
            let inherited = self.reach[graph.offset + position];
            if node.second == [0.0; 2] && node.mixed == 0.0 {
                for parent in node.parents {
                    self.reach[parent as usize] = self.reach[parent as usize].min(inherited);
                }
                continue;
            }
            for side in 0..2 {
                let parent = node.parents[side] as usize;
                let (own, other) = (supports[parent], supports[node.parents[1 - side] as usize]);
                let mut reach = self.reach[parent].min(inherited);
                if node.second[side] != 0.0 {
                    reach = reach.min(own.low);
                    let terms = 0.5 * f64::from(own.count) * (f64::from(own.count) + 1.0);
                    self.terms += terms;
                    if own.count as usize >= LEAST_WIDTH && own.count == own.end - own.low {
                        self.batched += terms;
                    }
                }
                if node.mixed != 0.0 {
                    reach = reach.min(other.low);
                    self.terms += 0.5 * f64::from(own.count) * f64::from(other.count);
                }
                self.reach[parent] = reach;
            }
        }
        let widths = self
            .first_columns()
            .enumerate()
            .map(|(row, first)| row - first + 1);
        self.envelope_entries = widths.fold(0, usize::saturating_add);
    }

    /// An upper bound on the terms that assembly would add.
    pub fn terms(&self) -> usize {
        self.terms as usize
    }

    pub fn envelope_entries(&self) -> usize {
        self.envelope_entries
    }

    pub fn first_columns(&self) -> impl Iterator<Item = usize> {
        self.reach[1..=self.variables]
            .iter()
            .enumerate()
            .map(|(row, &reach)| row.min(reach as usize))
    }

    pub fn cost(&self, graph: &Graph) -> HessianCost {
        let mean_width = self.envelope_entries as f64 / self.variables as f64;
        let operations = |(row, first): (usize, usize)| {
            let width = f64::from((row - first + 1) as Index);
            // Each entry takes a dot product with an earlier row, no longer than either.
            width * mean_width.min(0.5 * width)
        };
        let factor_operations = self.first_columns().enumerate().map(operations).sum();
        let nodes = (graph.nodes.len() + graph.preaccumulated.nodes + self.variables) as f64;
        HessianCost {
            envelope_entries: self.envelope_entries,
            terms: self.terms(),
            gradient_work: GRADIENT_WORK_PER_NODE * nodes,
            assembly_work: ASSEMBLY_WORK_PER_NODE * nodes
                + WORK_PER_TERM * (self.terms - self.batched)
                + WORK_PER_BATCHED_TERM * (self.batched + graph.preaccumulated.terms as f64),
            factor_operations,
        }
    }
}
