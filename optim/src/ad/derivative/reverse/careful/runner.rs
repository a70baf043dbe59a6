//! Running the function once on the careful carrier.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::super::graph::{Erased, Graph};
use super::super::second_order::SecondOrderVariable;
use super::super::tape::Index;
use super::direction::{Direction, generic};
use super::support::Support;
use super::survey::{self, Abandoned, Findings, Rules, Tests};
use super::{Careful, Ray};
use crate::ad::scalar::{Binary, Origin, Variable};
use crate::base::bounds::Interval;
use crate::base::pool::Pooled;

/// How ties are settled.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Side {
    pub direction: Direction,
    pub overruled: Tests,
    /// The variables whose slopes a guard hides, and those whose second derivatives it hides.
    pub lost_slopes: Support,
    pub lost_curvatures: Support,
}

impl Side {
    /// Every comparison has the plain function's outcome.
    pub const fn as_written(direction: Direction) -> Self {
        Self {
            direction,
            overruled: Tests::NONE,
            lost_slopes: Support::EMPTY,
            lost_curvatures: Support::EMPTY,
        }
    }
}

/// What the inputs are differentiated with respect to.
#[derive(Clone, Copy)]
pub(super) enum Seeds<'a> {
    /// Each is a position on the tape.
    Recorded,
    /// All are functions of one position, with these slopes, so that nothing is recorded.
    Along(&'a dyn Fn(usize) -> f64),
}

/// The result of a run.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub value: f64,
    pub derivatives: Careful,
    pub findings: Findings,
}

/// Why a run has no result.
pub(super) enum Failure {
    Abandoned,
    Panicked,
}

pub(super) struct Runner<'a> {
    pub graph: &'a mut Graph,
    pub body: Erased<'a, Careful>,
    pub x: &'a [f64],
    /// Empty if there are no bounds.
    pub intervals: &'a [Interval],
}

impl Runner<'_> {
    pub fn run(&mut self, side: Side, seeds: Seeds<'_>, rules: Rules) -> Run {
        self.run_at(0.0, side, seeds, rules)
    }

    /// A run for its ray alone, a `step` along the direction. The plain function would not take
    /// this path at `x`, so a panic on it is no fault of the function's.
    pub fn attempt(&mut self, step: f64, side: Side, rules: Rules) -> Result<Run, Failure> {
        let run = || self.run_at(step, side, Seeds::Along(&|_| 0.0), rules);
        match catch_unwind(AssertUnwindSafe(run)) {
            Ok(run) if run.findings.is_abandoned => Err(Failure::Abandoned),
            Ok(run) => Ok(run),
            Err(payload) if payload.is::<Abandoned>() => Err(Failure::Abandoned),
            Err(_) => Err(Failure::Panicked),
        }
    }

    fn run_at(&mut self, step: f64, side: Side, seeds: Seeds<'_>, rules: Rules) -> Run {
        let origin = Origin::fresh();
        let mut inputs = Pooled::<Vec<Variable<Careful>>>::take();
        inputs.clear();
        inputs.extend(self.x.iter().enumerate().map(|(index, &x)| {
            let interval = self.intervals.get(index).copied().unwrap_or((..).into());
            let velocity = side.direction.velocity(index, x, interval);
            let ray = if velocity == 0.0 {
                Ray::CONSTANT
            } else {
                Ray::line(velocity, Support::of(index))
            };
            let variable = match seeds {
                Seeds::Recorded => SecondOrderVariable::linear(index as Index + 1, 1.0),
                Seeds::Along(slope) => SecondOrderVariable::linear(1, slope(index)),
            };
            let value = if step == 0.0 {
                x
            } else {
                interval.clamp(x + step * velocity)
            };
            Variable::new(value, Careful { variable, ray }, origin)
        }));
        self.graph.offset = match seeds {
            Seeds::Recorded => inputs.len() + 1,
            Seeds::Along(_) => 2,
        };
        let (body, offset, overruled) = (self.body, self.graph.offset, side.overruled);
        let (result, findings) = survey::conduct(Rules { overruled, ..rules }, || {
            self.graph
                .capture(offset, origin, &mut || spoil(body(&inputs), &inputs, side))
        });
        Run {
            value: result.value,
            derivatives: result.derivatives,
            findings,
        }
    }
}

/// Makes NaN the derivatives of `result` that `side` has lost, and no others.
fn spoil(result: Variable<Careful>, inputs: &[Variable<Careful>], side: Side) -> Variable<Careful> {
    if side.lost_curvatures.is_empty() {
        return result;
    }
    let blend = |support: Support| -> Variable<Careful> {
        let members = inputs
            .iter()
            .enumerate()
            .filter(|(index, _)| support.contains(*index));
        members
            .map(|(index, input)| input.with_value(0.0) * generic(index))
            .sum()
    };
    let unknown = |first: f64| Binary {
        value: 0.0,
        scale: 1.0,
        first: [first, 0.0],
        second: [0.0; 2],
        mixed: f64::NAN,
    };
    let (all, mut total) = (blend(Support::ALL), result);
    total += blend(side.lost_curvatures).apply_with(all, unknown(0.0));
    total += blend(side.lost_slopes).apply_with(all, unknown(f64::NAN));
    total.with_value(result.value)
}
