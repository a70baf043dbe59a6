//! Derivatives on the chosen side: from a tape, or in forward passes if that would grow too long.

use super::super::Expansion;
use super::super::graph::{Erased, Graph};
use super::super::second_order::SecondOrderVariable;
use super::Careful;
use super::direction::Direction;
use super::runner::{Runner, Seeds, Side};
use super::side;
use super::survey::Rules;
use crate::ad::derivative::ties::Passed;

/// The nodes that forward mode may record, which is quicker than its passes. They take under 4 MiB.
const MOST_NODES: usize = 60_000;

/// How much a careful evaluation may record.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::ad::derivative) enum Memory {
    Constant,
    Tape,
}

/// A function, and a point at which a quick evaluation of it has left something open.
#[derive(Clone, Copy)]
pub(in crate::ad::derivative) struct Case<'a> {
    pub body: Erased<'a, Careful>,
    pub x: &'a [f64],
    pub passed: Passed<'a>,
}

/// A case whose side has been chosen.
pub(super) struct Examination<'a> {
    pub runner: Runner<'a>,
    pub side: Side,
    /// Whether the graph holds a whole run on that side, which was the last run.
    pub is_recorded: bool,
}

impl Memory {
    pub(super) fn rules(self) -> Rules {
        match self {
            Self::Constant => Rules {
                most_nodes: MOST_NODES,
                ..Rules::FREE
            },
            Self::Tape => Rules::FREE,
        }
    }
}

impl Case<'_> {
    pub(super) fn examine<R>(
        self,
        graph: &mut Graph,
        rules: Rules,
        read: impl FnOnce(Examination<'_>) -> R,
    ) -> R {
        let (Self { body, x, passed }, intervals) = (self, self.passed.intervals());
        let intervals = intervals.as_deref().unwrap_or_default();
        let mut runner = Runner {
            graph,
            body,
            x,
            intervals,
        };
        let mut side = Side::as_written(Direction::RISING);
        let first = runner.run(side, Seeds::Recorded, rules);
        let mut is_recorded = !first.findings.is_truncated;
        if !first.findings.is_clear() && first.value.is_finite() {
            side = side::choose(&mut runner, first);
            is_recorded = is_recorded
                && !runner
                    .run(side, Seeds::Recorded, rules)
                    .findings
                    .is_truncated;
        }
        // The tip of a cone is a tie too, though no comparison shows it.
        let is_cone = first.derivatives.ray.curvature.is_infinite()
            && first.derivatives.ray.slope.is_finite();
        passed.report(first.findings.has_tie || is_cone);
        read(Examination {
            runner,
            side,
            is_recorded,
        })
    }

    /// Leaves the second derivatives in `graph`.
    pub(in crate::ad::derivative::reverse) fn record(
        self,
        graph: &mut Graph,
        gradient: &mut [f64],
    ) {
        self.examine(graph, Rules::FREE, |mut examination| {
            examination.sweep(gradient)
        });
    }

    pub fn gradient(self, memory: Memory, gradient: &mut [f64]) {
        let rules = Rules {
            needs_curvature: false,
            ..memory.rules()
        };
        self.examine(&mut Expansion::take().graph, rules, |mut examination| {
            if examination.is_recorded {
                return examination.sweep(gradient);
            }
            for (variable, slope) in gradient.iter_mut().enumerate() {
                *slope = examination.along_axis(variable).first;
            }
        });
    }

    /// Writes all entries of the Hessian, in constant memory.
    pub fn hessian(self, gradient: &mut [f64], hessian: &mut [f64]) {
        let mut expansion = Expansion::take();
        let is_recorded = self.examine(
            &mut expansion.graph,
            Memory::Constant.rules(),
            |mut examination| {
                if examination.is_recorded {
                    examination.sweep(gradient);
                } else {
                    examination.polarise(gradient, hessian);
                }
                examination.is_recorded
            },
        );
        if is_recorded {
            expansion.write_dense(hessian);
        }
    }

    /// The slope and the curvature along `direction`, in constant memory.
    pub fn along(self, direction: &[f64]) -> [f64; 2] {
        let (mut expansion, mut vector) = (Expansion::take(), vec![0.0; direction.len()]);
        let passed = self.examine(
            &mut expansion.graph,
            Memory::Constant.rules(),
            |mut examination| {
                if examination.is_recorded {
                    examination.sweep(&mut vector);
                    return None;
                }
                Some(examination.along(&|variable| direction[variable]))
            },
        );
        if let Some(SecondOrderVariable { first, second, .. }) = passed {
            return [first, second];
        }
        let project = |vector: &[f64]| {
            let terms = vector.iter().zip(direction);
            terms
                .map(|(&a, &b)| super::super::guarded_product(a, b))
                .sum()
        };
        let slope = project(&vector);
        expansion.graph.multiply(direction, &mut vector);
        [slope, project(&vector)]
    }
}

impl Examination<'_> {
    fn sweep(&mut self, gradient: &mut [f64]) {
        gradient.copy_from_slice(self.runner.graph.sweep::<Careful>());
    }

    fn along(&mut self, slopes: &dyn Fn(usize) -> f64) -> SecondOrderVariable {
        self.runner
            .run(self.side, Seeds::Along(slopes), Rules::FREE)
            .derivatives
            .variable
    }

    pub fn along_axis(&mut self, variable: usize) -> SecondOrderVariable {
        self.along(&|index| f64::from(index == variable))
    }

    /// Finds each mixed derivative from the curvatures along two axes and between them.
    fn polarise(&mut self, gradient: &mut [f64], hessian: &mut [f64]) {
        let n = gradient.len();
        for row in 0..n {
            let SecondOrderVariable { first, second, .. } = self.along_axis(row);
            (gradient[row], hessian[row * n + row]) = (first, second);
            for column in 0..row {
                let diagonal = [second, hessian[column * n + column]];
                // Scaled to curvatures of about one, neither axis swamps the other.
                let [a, b] = diagonal.map(|curvature| match curvature.is_normal() {
                    true => (-0.5 * curvature.abs().log2()).round().exp2(),
                    false => 1.0,
                });
                let between = self
                    .along(&|index| a * f64::from(index == row) + b * f64::from(index == column));
                let mixed =
                    (between.second - a * diagonal[0] * a - b * diagonal[1] * b) / (2.0 * a) / b;
                (hessian[row * n + column], hessian[column * n + row]) = (mixed, mixed);
            }
        }
    }
}
