//! The cheap proof of a valley of minima, such as a symmetry makes.
//!
//! The Hessian has no negative curvature, the step across the valley is tiny, the gradient nearby is what
//! the Hessian predicts, and the floor is level along a mixture of all the flat directions. Anything
//! else is left to the examination.

use super::examine::is_spared_long_view;
use super::probe::{Probe, STRIDE, Walk, reversed};
use super::quick::{gradient_is_predicted, is_rounding};
use super::valley::{self, LENGTHS, Terrain};
use super::weak_bounds;
use crate::base::minimum::Stop;
use crate::linalg::{scale, weighted_dot};
use crate::solve::failure::Failure;
use crate::solve::hessian::Model;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Proposal, State};
use crate::solve::thresholds::{CLEAR_OF_ROUNDING, FEW_VARIABLES, HALF_PRECISION, SHORT_STEP};

/// A direction with more curvature than this, beside the diagonal's, is not along a valley. At a
/// distance from the floor, a valley that bends has that much.
const FLAT: f64 = 10.0 * HALF_PRECISION;

/// Whether the slopes are so small, each beside its variable's own curvature, that the iterate may
/// be near the floor of a valley that needs no long view.
#[inline]
pub fn may_be_in_valley(state: &State<'_>, diagonal: &[f64]) -> bool {
    let iterate = &state.iterate;
    let least = SHORT_STEP.powi(2) * iterate.largest_square(diagonal);
    let mut slopes = iterate.descent.iter().zip(diagonal);
    slopes.all(|(slope, diagonal)| slope * slope <= least * diagonal)
        && !iterate.point.is_tied
        && Mechanism::QuickValley.is_on()
        && is_spared_long_view(state)
}

/// Whether the Newton step in the state's direction runs along a valley and gains nothing. Among few
/// variables it is cheap to let it, and so to tell a valley from bad conditioning.
#[inline]
pub fn wanders(state: &State<'_>, diagonal: &[f64], proposal: Proposal) -> bool {
    state.dimension() > FEW_VARIABLES
        && proposal.decrement <= f64::EPSILON * state.iterate.point.value.abs()
        && proposal.decrement <= FLAT * weighted_dot(&state.direction, diagonal, &state.direction)
}

/// Whether the step across a valley is short enough for the proof. No tolerance loosens this, or an
/// inflection would keep enough curvature to stay out of the mixture.
pub fn is_on_floor(state: &State<'_>, diagonal: &[f64], proposal: Proposal) -> bool {
    proposal.relative <= state.tolerance.min(HALF_PRECISION)
        || is_rounding(state, diagonal, proposal)
}

/// The test that proves the iterate to be in a valley of minima, if one does. `model` has just made the
/// state's direction the step across the valley, which `proposal` describes.
pub fn confirm_valley(
    state: &mut State<'_>,
    model: &mut Model,
    proposal: Proposal,
) -> Result<Option<Stop>, Failure> {
    // The value does not tell points along the valley apart, whatever the tolerance.
    let stop = match state.iterate.is_stationary() {
        true => Stop::ZeroGradient,
        false => Stop::RoundingLevel,
    };
    if !weak_bounds::find(state).is_empty() || !gradient_is_predicted(state, model)? {
        return Ok(None);
    }
    // The noise has not been measured, and the last step has yet to be taken.
    let noise = state.noise()
        + CLEAR_OF_ROUNDING * state.iterate.point.value.abs()
        + proposal.decrement.abs();
    let is_level = is_level(&mut Probe::new(state, model, noise))?;
    Ok(is_level.then_some(stop))
}

fn is_level(probe: &mut Probe<'_, '_>) -> Result<bool, Failure> {
    // A small problem gets a second opinion on a plateau.
    if probe.iterate.dimension() <= FEW_VARIABLES && probe.has_dead_variable() {
        return Ok(false);
    }
    let mut direction = probe.flattest_direction();
    probe.iterate.active.mask(&mut direction);
    let length = probe.iterate.length_in(probe.model.diagonal(), &direction);
    if !length.is_normal() {
        return Ok(false);
    }
    scale(&mut direction, length.recip());
    if probe.curvature_along(&direction).abs() > FLAT * probe.diagonal_along(&direction) {
        return Ok(false);
    }
    let walks = [
        probe.walk_from(LENGTHS[0], &direction)?,
        probe.walk_from(LENGTHS[0], &reversed(&direction))?,
    ];
    // A rise on one side only may be the end of a tail.
    let is_even = match walks {
        [Walk::Level, Walk::Level] => true,
        [Walk::Rises(one), Walk::Rises(other)] => one.max(other) <= STRIDE * one.min(other),
        _ => false,
    };
    Ok(is_even
        && valley::follow(probe, &direction, walks[0], Terrain::Degenerate)? == Terrain::Flat)
}
