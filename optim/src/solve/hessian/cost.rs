//! What a Newton iteration costs beside one without a Hessian, in rough nanoseconds that come from
//! counts and never from a clock.

use super::Form;
use crate::base::evaluator::HessianCost;
use crate::solve::limits::Limits;
use crate::solve::state::State;

/// One multiply-add in a vector kernel, and in a factorisation.
const OPERATION_WORK: f64 = 0.25;
pub(super) const FACTOR_WORK: f64 = 0.1;
/// What a factorisation spends on each entry besides.
const ENTRY_WORK: f64 = 2.0;
/// Without a matrix, the finish and the check take about this many gradients for each step that L-BFGS
/// took to get close.
pub const FINISH_PER_STEP: f64 = 2.0;
/// What the solver itself spends on a step of any kind.
const STEP_WORK: f64 = 200.0;
const STEP_WORK_PER_VARIABLE: f64 = 12.0;
/// A method without a matrix seldom takes fewer gradients or products than this for each Hessian that
/// Newton's method needs, counting the check of curvature at its end.
pub const GRADIENTS_PER_HESSIAN: f64 = 20.0;

/// Where an ordering pays, a factorisation takes at least as long as this many solves with it.
const SPARSE_STEPS_PER_HESSIAN: f64 = 6.0;

/// The most entries that a Hessian may have, leaving as many for its factor.
pub fn max_entries(limits: &Limits) -> usize {
    limits.entries() / 2
}

/// A way to factorise the Hessian, and the work of a Newton iteration on it.
#[derive(Clone, Copy)]
pub struct Factorisation {
    pub form: Form,
    /// Infinite if the memory does not allow it.
    pub work: f64,
}

impl Factorisation {
    pub fn within_envelope(cost: HessianCost, limits: &Limits) -> Self {
        let fits = cost.envelope_entries <= max_entries(limits);
        let work = cost.assembly_work
            + FACTOR_WORK * cost.factor_operations
            + ENTRY_WORK * cost.envelope_entries as f64;
        Self {
            form: Form::Envelope,
            work: if fits { work } else { f64::INFINITY },
        }
    }

    /// The cheapest for the objective's present Hessian, whose `cost` is given.
    pub fn cheapest(cost: HessianCost, state: &mut State<'_>) -> Self {
        let envelope = Self::within_envelope(cost, state.limits());
        if envelope.work > 2.0 * cost.assembly_work {
            let work = super::reordered::work(cost, state);
            if work < envelope.work {
                return Self {
                    form: Form::Reordered,
                    work,
                };
            }
        }
        envelope
    }

    /// Its work over that of an iteration of L-BFGS.
    pub fn in_gradients(self, cost: HessianCost, dimension: usize) -> f64 {
        self.work / (cost.gradient_work + STEP_WORK_PER_VARIABLE * dimension as f64)
    }
}

/// The form for the Newton steps that finish another method's run, at the objective's present Hessian.
pub fn form_to_finish(state: &mut State<'_>) -> Form {
    if state.is_small() {
        return Form::Envelope;
    }
    let cost = state.objective.curvature().cost();
    // A step and a check; or as many as the method took steps, which shows the conditioning.
    let products = (2.0 * GRADIENTS_PER_HESSIAN).max(FINISH_PER_STEP * state.progress.steps as f64);
    if Factorisation::within_envelope(cost, state.limits()).in_gradients(cost, state.dimension())
        <= products
    {
        Form::Envelope
    } else {
        Form::Iterative
    }
}

/// The work of a step on a new factorisation, over that of a step on an old one.
pub fn steps_per_hessian(state: &mut State<'_>, form: Form) -> f64 {
    if form == Form::Reordered {
        return SPARSE_STEPS_PER_HESSIAN;
    }
    let cost = state.objective.curvature().cost();
    let shared = STEP_WORK
        + STEP_WORK_PER_VARIABLE * state.dimension() as f64
        + 2.0 * OPERATION_WORK * cost.envelope_entries as f64;
    (Factorisation::within_envelope(cost, state.limits()).work + shared)
        / (cost.gradient_work + shared)
}
