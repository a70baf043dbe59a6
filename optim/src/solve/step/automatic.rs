//! The default method, which goes by the problem's kind, size, sparsity and cost.

use super::lbfgs::Lbfgs;
use super::newton::Newton;
use super::{Algorithm, Plan, Restart, levenberg_marquardt};
use crate::solve::failure::Failure;
use crate::solve::hessian::cost::{FINISH_PER_STEP, Factorisation, GRADIENTS_PER_HESSIAN};
use crate::solve::hessian::{Form, History};
use crate::solve::state::{Function, Order, State};

/// L-BFGS gives way once it has done the work of this many Hessians, a typical solve. The two
/// together then cost at most about twice as much as the better one.
const TYPICAL_NEWTON_ITERATIONS: f64 = 4.0;
/// Its secants may take this share of a gradient's work. Each takes about a nanosecond for each variable.
const HISTORY_SHARE: f64 = 0.2;
/// Older secants than these describe where the run no longer is.
const LONGEST_HISTORY: usize = 40;

#[inline]
pub fn plan(state: &mut State<'_>) -> Result<Plan, Failure> {
    let plan = match state.objective.function {
        Function::SumOfSquares(_) => levenberg_marquardt::plan(state)?,
        Function::Scalar(_) => {
            state.begin(Order::Hessian)?;
            let plan = by_cost(state);
            let restarts: &[Restart] = match plan.stepper {
                None => &[Restart::Lbfgs],
                Some(_) => &[Restart::NewtonCg],
            };
            Plan { restarts, ..plan }.restarting(&[Restart::Bfgs], state)
        }
    };
    Ok(Plan {
        accelerates: true,
        ..plan
    })
}

#[inline]
fn by_cost(state: &mut State<'_>) -> Plan {
    if state.is_small() {
        return Plan::newton(Newton::NAME, Form::Envelope);
    }
    let cost = state.objective.curvature().cost();
    let factorisation = Factorisation::cheapest(cost, state);
    let gradients = factorisation.in_gradients(cost, state.dimension());
    if gradients <= GRADIENTS_PER_HESSIAN {
        return Plan::newton(Newton::NAME, factorisation.form);
    }
    let affordable = (HISTORY_SHARE * cost.gradient_work) as usize / state.dimension();
    let history = affordable.clamp(History::DEFAULT_LENGTH, LONGEST_HISTORY);
    let steps = Lbfgs::default()
        .history(history)
        .steps(state)
        .yielding_after((gradients / FINISH_PER_STEP).ceil() as usize);
    let plan = Plan::new(Lbfgs::NAME, steps, state);
    Plan {
        patience: plan
            .patience
            .min((TYPICAL_NEWTON_ITERATIONS * gradients) as usize),
        form: Some(factorisation.form).filter(|&form| form != Form::Envelope),
        ..plan
    }
}
