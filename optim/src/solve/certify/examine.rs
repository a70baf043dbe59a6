//! The thorough look at a point where steps have run out.

use super::directions::Survey;
use super::probe::{Probe, reversed};
use super::valley::Terrain;
use super::{by_value, kink, pole, slope, weak_bounds};
use crate::solve::failure::Failure;
use crate::solve::hessian::{Form, Model};
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Function, Order, State, noise};
use crate::solve::thresholds::{
    CLEAR_OF_ROUNDING, FEW_VARIABLES, FUTILE_ATTEMPTS, GROWN, LONG_STEP,
};

/// Examinations after which a run is taken to be creeping.
const MAX_EXAMINATIONS: usize = 300;
/// A variable is idle if, across its scale, it changes the value by this many times the noise.
const IDLE: f64 = 100.0;
/// Among many variables, only so many are followed, and only if they have grown.
const MOST_LOOSE: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Minimum(Isolation),
    /// The state's trial is a lower point.
    Lower,
    /// The variables' scales were far too large, on which anything looks flat. They have been reset.
    Rescaled,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Isolation {
    Isolated,
    /// Points nearby are as good, yet every variable has curvature of its own.
    Valley,
    /// Some variable has ceased to matter.
    Plateau,
    /// Residuals vanish here and nearby, so nothing anywhere is lower.
    Underdetermined,
}

/// What a look around the iterate cannot settle.
#[derive(Default)]
pub struct Doubts {
    /// Changes in value up to this size mean nothing.
    pub noise: f64,
    /// The free variables that have no effect, to second order, across their scale.
    pub idle: Vec<usize>,
    /// Variables that may lead a valley.
    pub loose: Vec<usize>,
    /// What stopped the steps, if the slope is not zero.
    pub obstacle: Option<Failure>,
    /// Whether the Hessian is singular to rounding, or the steps stalled as if it were.
    pub is_singular: bool,
    /// The square of the largest term in the function, going by the Hessian.
    pub largest_square: f64,
}

/// Judges the iterate, after so many `earlier` examinations in the same run. It fails if the point is
/// no minimum and no lower one is to be found, with the reason.
#[cold]
pub fn examine(
    state: &mut State<'_>,
    form: Form,
    earlier: usize,
    doubts: &mut Doubts,
) -> Result<Verdict, Failure> {
    let verdict = match earlier {
        MAX_EXAMINATIONS.. => Err(Failure::Stall),
        _ => judge(state, form, earlier, doubts),
    };
    doubts.is_singular = matches!(
        verdict,
        Ok(Verdict::Minimum(Isolation::Valley | Isolation::Plateau)) | Err(Failure::Stall)
    );
    // The long view costs many solves, which a symmetry should not.
    if matches!(verdict, Ok(Verdict::Minimum(_))) && is_plainly_settled(state) {
        doubts.loose.clear();
    }
    match verdict {
        Err(Failure::Kink | Failure::Stall)
            if earlier < MAX_EXAMINATIONS && by_value::is_lower_further_off(state)? =>
        {
            Ok(Verdict::Lower)
        }
        // Values cannot see the narrow valley that a run creeps along from one examination to the next.
        Err(Failure::Kink | Failure::Stall)
            if earlier < FUTILE_ATTEMPTS && by_value::is_bowl(state)? =>
        {
            *doubts = Doubts {
                noise: doubts.noise,
                ..Doubts::default()
            };
            Ok(Verdict::Minimum(Isolation::Isolated))
        }
        Ok(Verdict::Minimum(Isolation::Valley | Isolation::Plateau))
            if Mechanism::Rescaling.is_on() =>
        {
            match state.iterate.forget_excursions(&state.progress.start) {
                0 => verdict,
                _ => Ok(Verdict::Rescaled),
            }
        }
        _ => verdict,
    }
}

fn judge(
    state: &mut State<'_>,
    form: Form,
    earlier: usize,
    doubts: &mut Doubts,
) -> Result<Verdict, Failure> {
    state.expand()?;
    if let Some(pole) = pole::find(state)? {
        return Err(pole);
    }
    if by_value::is_lower_inside(state)?
        || (state.iterate.point.is_tied && by_value::is_lower_further_off(state)?)
    {
        return Ok(Verdict::Lower);
    }
    let weak = weak_bounds::find(state);
    state
        .iterate
        .active
        .release(|index| weak.binary_search(&index).is_ok());
    // Rounding may push a variable off zero again, so only the first examinations put it there.
    if earlier < FUTILE_ATTEMPTS && Mechanism::SnapToZero.is_on() && is_lower_at_zero(state)? {
        return Ok(Verdict::Lower);
    }
    let mut model = Model::new(form, state);
    let negative_curvature = model.inspect(state.objective.curvature(), &state.iterate);
    // Unless all are tending to zero together, variables may have ended on another scale than they began.
    let is_fit = matches!(state.objective.function, Function::SumOfSquares(_));
    let has_level = is_fit || state.iterate.point.value.abs() > f64::EPSILON * state.fall();
    if has_level
        && earlier < FUTILE_ATTEMPTS
        && Mechanism::Rescaling.is_on()
        && state.iterate.settle_scales(model.diagonal()) > 0
    {
        state.objective.measured_noise = 0.0;
        return Ok(Verdict::Rescaled);
    }
    doubts.largest_square = state.iterate.largest_square(model.diagonal());
    let noise = noise::at_iterate(state)?;
    let probe = &mut Probe::new(state, &mut model, noise);
    let is_idle = |&index: &usize| {
        let slope = probe.iterate.descent[index].abs() * probe.iterate.scale(index);
        slope + probe.scaled_curvature(index) <= IDLE * noise
    };
    (doubts.idle, doubts.loose) = probe.iterate.free().partition(is_idle);
    doubts.noise = noise;
    if probe.iterate.dimension() > FEW_VARIABLES {
        doubts.loose = most_grown(probe, &doubts.loose);
    } else {
        doubts.loose.extend(&doubts.idle);
    }
    match slope::find_obstacle(probe)? {
        Some(obstacle) => {
            doubts.obstacle = Some(obstacle);
            get_past(probe, obstacle, negative_curvature)
        }
        None => judge_stationary(probe, negative_curvature),
    }
}

/// Whether a valley through the iterate would get neither the long view nor a second opinion.
pub(super) fn is_spared_long_view(state: &State<'_>) -> bool {
    let State {
        iterate, progress, ..
    } = state;
    if state.dimension() <= FEW_VARIABLES {
        return progress.is_direct() && is_plainly_settled(state);
    }
    is_plainly_settled(state)
        || iterate
            .free()
            .all(|index| !progress.may_lead_valley(iterate, index, &state.objective.function))
}

/// Whether the run converged briskly near its start, or on a value of zero at the origin. A fit can
/// reach the far end of a valley in a step or two, so it never counts.
fn is_plainly_settled(state: &State<'_>) -> bool {
    let largest = |x: &[f64]| x.iter().map(|x| x.abs()).fold(0.0, f64::max);
    let (end, start) = (
        largest(&state.iterate.point.x),
        largest(&state.progress.start),
    );
    let is_zero = state.iterate.point.value.abs() <= CLEAR_OF_ROUNDING.powi(2) * state.fall();
    matches!(state.objective.function, Function::Scalar(_))
        && ((state.progress.has_ended_briskly() && end <= GROWN * start)
            || (is_zero && end <= LONG_STEP * start))
}

/// Those of `variables` that have grown most, if they may lead a valley.
fn most_grown(probe: &Probe<'_, '_>, variables: &[usize]) -> Vec<usize> {
    let growth = |&index: &usize| probe.progress.growth(probe.iterate, index);
    let mut grown: Vec<usize> = variables
        .iter()
        .copied()
        .filter(|&index| {
            (probe.progress).may_lead_valley(probe.iterate, index, &probe.objective.function)
        })
        .collect();
    grown.sort_by(|a, b| growth(b).total_cmp(&growth(a)));
    grown.truncate(MOST_LOOSE);
    grown
}

/// Variables that have converged on zero hide what happens at zero itself, so this tries it.
fn is_lower_at_zero(state: &mut State<'_>) -> Result<bool, Failure> {
    let iterate = &state.iterate;
    let mut step = vec![0.0; state.dimension()];
    for index in iterate.free() {
        if iterate.is_lost_at_zero(index) {
            step[index] = -iterate.point.x[index];
        }
    }
    if step.iter().all(|&entry| entry == 0.0) || iterate.room(&step) < 1.0 {
        return Ok(false);
    }
    iterate.advance(1.0, &step, &mut state.trial.x);
    let value = state.objective.evaluate(&mut state.trial, Order::Value)?;
    Ok(value.is_finite() && value <= iterate.point.value)
}

/// Where the slope is not zero, looks for a way down before it reports the `obstacle`.
fn get_past(
    probe: &mut Probe<'_, '_>,
    obstacle: Failure,
    negative_curvature: Option<Vec<f64>>,
) -> Result<Verdict, Failure> {
    let steepest = slope::steepest_descent(probe);
    let mut directions = vec![steepest.clone()];
    if let Some(direction) = negative_curvature {
        directions.extend([reversed(&direction), direction]);
    }
    for direction in directions {
        if probe.falls_along(direction)? {
            return Ok(Verdict::Lower);
        }
    }
    // A slope that leads nowhere may be the last of a tail.
    if obstacle == Failure::Stall && Survey::new(probe).explore(steepest)? == Terrain::Lower {
        return Ok(Verdict::Lower);
    }
    kink::has_way_round(probe)?
        .then_some(Verdict::Lower)
        .ok_or(obstacle)
}

fn judge_stationary(
    probe: &mut Probe<'_, '_>,
    negative_curvature: Option<Vec<f64>>,
) -> Result<Verdict, Failure> {
    if probe.falls_along(slope::steepest_descent(probe))?
        || (probe.iterate.point.is_tied && kink::has_way_round(probe)?)
    {
        return Ok(Verdict::Lower);
    }
    let ray = (probe.iterate.is_stationary()).then(|| probe.iterate.point.x.clone());
    let mut survey = Survey::new(probe);
    if Mechanism::NullSpaceProbe.is_on() {
        survey.explore_null_space()?;
    }
    // With no slope at all the point may be on the edge of a flat region, which extends outwards.
    for direction in negative_curvature.into_iter().chain(ray) {
        survey.explore(direction)?;
    }
    if Mechanism::SoftVariableProbe.is_on() {
        survey.explore_soft_variables()?;
    }
    if Mechanism::NullSpaceProbe.is_on() {
        survey.explore_beside_valley()?;
    }
    let found = survey.found;
    Ok(match found {
        Terrain::Lower => Verdict::Lower,
        Terrain::Flat if probe.has_dead_variable() => Verdict::Minimum(Isolation::Plateau),
        Terrain::Flat => Verdict::Minimum(Isolation::Valley),
        Terrain::Curved | Terrain::Degenerate => Verdict::Minimum(Isolation::Isolated),
    })
}
