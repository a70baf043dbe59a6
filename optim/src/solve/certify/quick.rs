//! The cheap proof of a minimum: the Hessian is positive definite, the Newton step is tiny, and the
//! gradient well beyond that step is what the Hessian predicts.
//!
//! It fails at inflections, kinks, valleys and the edges of plateaus.

use super::weak_bounds;
use crate::base::minimum::Stop;
use crate::linalg::{Pseudorandom, add_scaled, larger, norm, weighted_dot};
use crate::solve::failure::Failure;
use crate::solve::hessian::{Inverse, MatrixFree, Model, growth_at};
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Definiteness, Evaluation, Order, Proposal, State};
use crate::solve::thresholds::{
    FEW_VARIABLES, HALF_PRECISION, LOST_IN_ROUNDING, NO_CURVATURE, ROUNDING, SHORT_STEP, TINY_STEP,
};

/// The test goes at least this many Newton steps out, to pass any inflection that they approach.
const NEWTON_STEPS: f64 = 8.0;
/// The relative error allowed in the prediction. An inflection is off by 1 or more.
const MISMATCH: f64 = 0.2;
/// The errors in the worst variables are up to this many times what the steps suggest.
const UNEVENNESS: f64 = 10.0;
/// An error in the prediction passes from one variable to another, and swamps any whose displacement is
/// far below the rest. With this share of the largest variable they are all alike.
const EVEN_SHARE: f64 = SHORT_STEP;
/// The direction of least curvature changes no variable's displacement by more than this fraction, so
/// that each stays on its side.
const LEAN: f64 = 0.5;
/// With less than this, beside the diagonal's, both sides are tried. On one, the displacement itself may
/// leave the floor of a valley by just as much as the Hessian had.
const SLIGHT_CURVATURE: f64 = 1e-3;

/// Where an earlier Hessian was formed.
#[derive(Clone, Copy)]
pub enum Vintage {
    Nearby,
    /// A long step back, over which the function seemed to be quadratic.
    Distant,
}

impl Vintage {
    /// Whether the test is likely to pass, if a step on this Hessian leaves this `share` of the error.
    pub fn may_hold(self, share: f64, dimension: usize) -> bool {
        UNEVENNESS * share * (dimension as f64).sqrt() <= self.mismatch()
    }

    /// The norm of the relative errors allowed in its prediction. Had the curvature since vanished along
    /// a direction that was not the flattest, this is the chance that they would be as small.
    fn mismatch(self) -> f64 {
        match self {
            Self::Nearby => 0.1,
            Self::Distant => 1e-4,
        }
    }
}

/// What the check makes of an iterate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Proof {
    /// A minimum, by this test.
    Found(Stop),
    /// The step is tiny, yet the function is not as the Hessian has it.
    Failed,
    /// There is a step to take first.
    Premature,
}

/// Checks the iterate. `model` has just made the state's direction the Newton step that `proposal`
/// describes.
#[inline]
pub fn confirm(
    state: &mut State<'_>,
    model: &mut Model,
    proposal: Proposal,
) -> Result<Proof, Failure> {
    match step_test(state, model.diagonal(), proposal) {
        Some(stop) if Mechanism::QuickCheck.is_on() => Ok(match is_quadratic(state, model)? {
            true => Proof::Found(stop),
            false => Proof::Failed,
        }),
        _ => Ok(Proof::Premature),
    }
}

/// A minimum that an earlier Hessian has proved.
#[derive(Clone, Copy)]
pub struct RecentProof {
    pub stop: Stop,
    /// The most that a step on that Hessian is likely to leave of the error.
    pub mismatch: f64,
}

/// Checks the iterate with an earlier Hessian, which has to predict the gradient far better.
pub fn confirm_by_recent(
    state: &mut State<'_>,
    model: &mut dyn Inverse,
    proposal: Proposal,
    vintage: Vintage,
) -> Result<Option<RecentProof>, Failure> {
    let Some(stop) = step_test(state, model.diagonal(), proposal) else {
        return Ok(None);
    };
    if !(weak_bounds::find(state).is_empty() && Mechanism::QuickCheck.is_on()) {
        return Ok(None);
    }
    let mut mismatch = 0.0;
    let needs_both = sides(state).len() > 1;
    for side in [1.0, -1.0] {
        choose_displacement(state, model.diagonal(), side, EVEN_SHARE);
        let growth = lean_towards_flattest(state, model);
        let Some(errors) = errors_in_recovery(state, model)? else {
            return Ok(None);
        };
        let mut squares = 0.0;
        for error in errors {
            (squares, mismatch) = (squares + error * error, larger(mismatch, error));
        }
        let holds = squares <= vintage.mismatch().powi(2);
        if !holds {
            return Ok(None);
        } else if !needs_both && growth < growth_at(SLIGHT_CURVATURE) {
            break;
        }
    }
    Ok(Some(RecentProof { stop, mismatch }))
}

/// Whether the step is so small in the Hessian's metric that it is rounding error passed on from other
/// variables. This is how a variable whose answer is zero converges.
#[inline]
pub fn is_rounding(state: &State<'_>, diagonal: &[f64], proposal: Proposal) -> bool {
    let x = &state.iterate.point.x;
    proposal.decrement <= LOST_IN_ROUNDING.powi(2) * weighted_dot(x, diagonal, x)
        && norm(&state.direction) <= state.tolerance.max(ROUNDING) * norm(x)
}

#[inline]
fn step_test(state: &State<'_>, diagonal: &[f64], proposal: Proposal) -> Option<Stop> {
    let Proposal {
        decrement,
        relative,
        ..
    } = proposal;
    if proposal.definiteness != Definiteness::Positive || !decrement.is_finite() {
        None
    } else if decrement == 0.0 && relative == 0.0 {
        Some(Stop::ZeroGradient)
    } else if relative <= state.tolerance.max(ROUNDING) {
        Some(Stop::StepTolerance)
    } else {
        is_rounding(state, diagonal, proposal).then_some(Stop::RoundingLevel)
    }
}

/// The far side is where the run has not been. For a variable that never moved, both are.
fn sides(state: &State<'_>) -> &'static [f64] {
    let (x, start) = (&state.iterate.point.x, &state.progress.start);
    match state.iterate.free().map(|i| x[i] == start[i]).max() {
        None => &[],
        Some(false) => &[1.0],
        Some(true) => &[1.0, -1.0],
    }
}

fn is_quadratic(state: &mut State<'_>, model: &mut Model) -> Result<bool, Failure> {
    if !weak_bounds::find(state).is_empty() {
        return Ok(false);
    }
    for &side in sides(state) {
        let holds = match model {
            // Among many variables, some are likely to be too close to zero for the first try.
            Model::Factored(model) => {
                displacement_is_recovered(state, &mut **model, side, TINY_STEP)?
                    || (state.dimension() > FEW_VARIABLES
                        && displacement_is_recovered(state, &mut **model, side, EVEN_SHARE)?)
            }
            Model::MatrixFree(model) => {
                choose_displacement(state, model.diagonal(), side, TINY_STEP);
                gradient_is_recovered(state, model)?
            }
        };
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The test for a Hessian that has no inverse: each slope changes as it predicts, to within a fraction
/// of the change that its own variable causes.
pub(super) fn gradient_is_predicted(state: &mut State<'_>, model: &Model) -> Result<bool, Failure> {
    let diagonal = model.diagonal();
    for &side in sides(state) {
        choose_displacement(state, diagonal, side, HALF_PRECISION);
        displace(state);
        let is_usable = find_change(state)?;
        let State {
            objective,
            iterate,
            trial,
            ..
        } = state;
        let ends = trial.x.iter().zip(&iterate.point.x);
        let displacement: Vec<f64> = ends.map(|(to, from)| to - from).collect();
        let mut predicted = displacement.clone();
        objective
            .curvature()
            .multiply(&displacement, &mut predicted);
        let agrees = |i: usize| {
            (trial.gradient[i] - predicted[i]).abs()
                < MISMATCH * diagonal[i] * displacement[i].abs()
        };
        if !(is_usable && iterate.free().all(agrees)) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Writes a displacement of every free variable, away from the start, to the trial's gradient. In the
/// metric of the `diagonal`, none is less than this `share` of the largest variable.
fn choose_displacement(state: &mut State<'_>, diagonal: &[f64], side: f64, share: f64) {
    let iterate = &state.iterate;
    let (largest, mut random) = (iterate.largest_square(diagonal), Pseudorandom::default());
    for (index, entry) in state.trial.gradient.iter_mut().enumerate() {
        let own = larger(
            SHORT_STEP * iterate.size(index),
            NEWTON_STEPS * state.direction[index].abs(),
        );
        let coupled = share * (largest / diagonal[index]).sqrt();
        let distance = larger(own, coupled) * (0.5 + 0.5 * random.draw().abs());
        *entry = side * distance.copysign(iterate.point.x[index] - state.progress.start[index]);
    }
    iterate.active.mask(&mut state.trial.gradient);
}

/// Evaluates the trial, and leaves the change in the free gradient there. False if the function is
/// not finite, or a bound holds a variable so weakly that it may hide a way down.
fn find_change(state: &mut State<'_>) -> Result<bool, Failure> {
    let State {
        objective,
        iterate,
        trial,
        ..
    } = state;
    let value = objective.evaluate(trial, Order::Gradient)?;
    let before = &iterate.point.gradient;
    for (change, before) in trial.gradient.iter_mut().zip(before) {
        *change -= before;
    }
    let is_weak =
        |&i: &usize| !iterate.active.is_fixed(i) && trial.gradient[i].abs() > before[i].abs();
    let is_firmly_held = !iterate.active.indices().iter().any(is_weak);
    iterate.active.mask(&mut trial.gradient);
    Ok(value.is_finite() && is_firmly_held)
}

/// Gives the displacement a large share in the direction of least curvature. Beside a valley that bends
/// the Hessian is positive definite, and it is only along that direction that it differs on the floor.
/// Returns how much inverse iteration made that direction grow.
fn lean_towards_flattest(state: &mut State<'_>, model: &mut dyn Inverse) -> f64 {
    // The trial's point is free until the displacement is made.
    let Evaluation {
        x: flattest,
        gradient: displacement,
        ..
    } = &mut state.trial;
    flattest.copy_from_slice(displacement);
    let largest = model.inverse_iteration(flattest);
    let shares = flattest
        .iter()
        .zip(&*displacement)
        .map(|(entry, whole)| (entry / whole).abs());
    let length = LEAN / shares.fold(0.0, larger);
    if length.is_finite() {
        add_scaled(displacement, length, flattest);
    }
    largest * LEAN / length
}

/// Moves the trial by the displacement, or against it where a bound is in the way.
fn displace(state: &mut State<'_>) {
    let State { iterate, trial, .. } = state;
    for (index, (target, &by)) in trial.x.iter_mut().zip(&trial.gradient).enumerate() {
        let x = iterate.point.x[index];
        *target = x + by;
        if let Some(interval) = iterate.active.intervals().get(index) {
            let ends = [x + by, x - by].map(|end| interval.clamp(end));
            let is_blocked = (ends[0] - x).abs() < 0.5 * (ends[1] - x).abs();
            *target = ends[usize::from(is_blocked)];
        }
    }
}

/// Makes the displacement, and asks the Hessian to work it out from the change in gradient. Gives the
/// relative error in each variable.
fn errors_in_recovery<'s>(
    state: &'s mut State<'_>,
    model: &mut dyn Inverse,
) -> Result<Option<impl Iterator<Item = f64> + use<'s>>, Failure> {
    displace(state);
    let is_usable = find_change(state)?;
    let State { iterate, trial, .. } = state;
    model.apply(&mut trial.gradient);
    let ends = trial.x.iter().zip(&iterate.point.x);
    let errors = ends.zip(&trial.gradient).map(|((to, from), predicted)| {
        let actual = to - from;
        match predicted - actual {
            0.0 => 0.0,
            error => (error / actual).abs(),
        }
    });
    Ok(is_usable.then_some(errors))
}

fn displacement_is_recovered(
    state: &mut State<'_>,
    model: &mut dyn Inverse,
    side: f64,
    share: f64,
) -> Result<bool, Failure> {
    choose_displacement(state, model.diagonal(), side, share);
    let errors = errors_in_recovery(state, model)?;
    Ok(errors.is_some_and(|mut errors| errors.all(|error| error <= MISMATCH)))
}

/// The other way round: picks a change in gradient, and goes where the Hessian says to find it.
/// Conjugate gradients meet flat or negative curvature only if the right-hand side has a share in
/// those directions, which a change that the Hessian made would lack.
fn gradient_is_recovered(state: &mut State<'_>, model: &mut MatrixFree) -> Result<bool, Failure> {
    let State {
        objective,
        iterate,
        trial,
        direction,
        ..
    } = state;
    let distance = iterate.unit_length(&trial.gradient).recip();
    let mut random = Pseudorandom::default();
    let wanted: Vec<f64> = (model.diagonal().iter().zip(&trial.gradient))
        .map(|(diagonal, side)| (diagonal.sqrt() * random.draw()).copysign(*side))
        .collect();
    let displacement = &mut trial.gradient;
    displacement.copy_from_slice(&wanted);
    let is_solved = model.solve(objective.curvature(), iterate, displacement);
    let diagonal = model.diagonal();
    let is_flat = |i: usize| NO_CURVATURE * diagonal[i] * displacement[i].abs() > wanted[i].abs();
    if !is_solved || iterate.free().any(is_flat) {
        return Ok(false);
    }
    // A variable at zero, or one of little curvature, can leave the others' displacement too short.
    let least = |i: usize| {
        let distance = larger(
            TINY_STEP * iterate.point.x[i].abs(),
            NEWTON_STEPS * direction[i].abs(),
        );
        diagonal[i] * distance / wanted[i].abs()
    };
    let length =
        (iterate.free().map(least)).fold(distance * iterate.unit_length(displacement), larger);
    iterate.advance(length, displacement, &mut trial.x);
    let is_usable = find_change(state)?;
    let change = &state.trial.gradient;
    let agrees = |i: usize| (change[i] / length - wanted[i]).abs() < MISMATCH * wanted[i].abs();
    Ok(is_usable && state.iterate.free().all(agrees))
}
