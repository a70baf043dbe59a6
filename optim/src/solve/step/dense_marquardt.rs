//! Levenberg-Marquardt in a scaled trust region (Moré, 1978), on a QR factorisation of the Jacobian.
//!
//! It claims only a minimum at which the residuals vanish or the cost clearly curves upwards in every
//! direction. Newton's method takes over at any other end.

use super::damped_step::{self, Candidate};
use super::marquardt_rules::{
    self, GOOD, NEAR, POOR, Rounding, SINGULAR_NOISE, has_model, has_vanished, shrunk,
};
use super::{Outlook, Step, Stepper};
use crate::base::minimum::Stop;
use crate::base::pool::Pooled;
use crate::linalg::larger;
use crate::solve::accelerate::geodesic::{self, AIMED_CORRECTION, LARGEST_CORRECTION};
use crate::solve::accelerate::{Perturbation, SecondOrderTerm};
use crate::solve::certify::Isolation;
use crate::solve::failure::Failure;
use crate::solve::hessian::TrustRegion;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Move, State, noise};
use crate::solve::thresholds::{
    FUTILE_ATTEMPTS, MAX_TRIALS, ROUNDING, SHORT_STEP, WITHIN_TOLERANCE,
};

/// The first radius is at least this fraction of the residuals' norm, for a start near zero.
const LEAST_FIRST_RADIUS: f64 = 0.1;

#[derive(Default)]
struct Model {
    region: TrustRegion,
    term: SecondOrderTerm,
}

pub struct DenseMarquardt {
    model: Pooled<Model>,
    /// `None` until the Jacobian has given the variables their scales.
    radius: Option<f64>,
    rounding: Rounding,
    /// The norm of the part of the residuals that Gauss-Newton expects to remove.
    reducible: f64,
    perturbation: Perturbation,
    /// Whether straight steps have fallen short of the model, so that the next is bent.
    bends: bool,
    /// Steps in a row whose decrease was too small to check.
    blind_steps: usize,
}

impl DenseMarquardt {
    #[inline]
    pub fn at_linearised(state: &mut State<'_>) -> Self {
        state.objective.function.residuals().accept();
        let mut model = Pooled::<Model>::take();
        model.region.reset(state.dimension());
        model.term.forget();
        Self {
            model,
            radius: None,
            rounding: Rounding::default(),
            reducible: 0.0,
            perturbation: Perturbation::default(),
            bends: false,
            blind_steps: 0,
        }
    }

    /// Builds the Gauss-Newton model at a new iterate.
    #[inline]
    fn linearise(&mut self, state: &mut State<'_>) {
        let (residuals, point) = (state.objective.function.residuals(), &state.iterate.point);
        let region = &mut self.model.region;
        let extent = region.update_scales(residuals.model(), &point.x);
        self.rounding = Rounding::new(residuals.magnitude(), extent);
        region.restrict(residuals.model(), &state.iterate.active);
        self.reducible = region.model.reducible_norm();
        if self.radius.is_none() {
            self.radius = Some(larger(
                LEAST_FIRST_RADIUS * point.value.sqrt(),
                region.length(&point.x),
            ));
        }
    }

    /// Works towards the proof that the cost curves upwards: by a perturbation, or else by the Hessian.
    fn seek_convexity(
        &mut self,
        state: &mut State<'_>,
        is_lost_in_noise: bool,
    ) -> Result<(), Failure> {
        let is_near_end = self.is_near_end(state) && Mechanism::SecondOrderTerm.is_on();
        let Model { region, term } = &mut *self.model;
        if is_lost_in_noise || term.has_been_found() {
            self.perturbation.cancel();
        } else {
            self.perturbation.update(state, region, self.reducible);
        }
        let decrease = self.reducible.powi(2);
        let is_due =
            is_near_end && !self.perturbation.is_under_way() && term.is_worth_trying(decrease);
        if is_due || is_lost_in_noise {
            term.update(state, region, decrease)?;
        }
        Ok(())
    }

    /// Makes the state's direction the minimiser of a convex model, and tests it.
    fn step_test(
        &self,
        state: &mut State<'_>,
        tolerance: f64,
        is_lost_in_noise: bool,
    ) -> Option<Stop> {
        self.model.region.model.minimiser(&mut state.direction);
        let point = &state.iterate.point;
        let is_short = |(step, x): (&f64, &f64)| step.abs() <= tolerance * x.abs();
        // A variable may be large only by its origin, so the step must also gain next to nothing.
        let gains_little = is_lost_in_noise || self.reducible.powi(2) <= tolerance * point.value;
        if self.reducible == 0.0 {
            Some(Stop::ZeroGradient)
        } else if gains_little && state.direction.iter().zip(&point.x).all(is_short) {
            Some(Stop::StepTolerance)
        } else {
            is_lost_in_noise.then_some(Stop::RoundingLevel)
        }
    }

    /// After a short step has failed near the end, measures the noise. True if that explains it.
    fn finds_noise(&self, state: &mut State<'_>) -> Result<bool, Failure> {
        let measured = noise::along(state, &state.direction.clone())?;
        let is_noisy = measured > 2.0 * self.rounding.cost_noise(state);
        if is_noisy {
            state.objective.measured_noise = measured;
        }
        Ok(is_noisy)
    }

    /// In an exact fit, a parameter may have saturated until its whole effect is below rounding.
    fn isolation(&self, state: &mut State<'_>) -> Isolation {
        let (model, iterate) = (&self.model.region.model, &state.iterate);
        model.column_norms(&mut state.trial.gradient);
        let is_idle = |index: usize| {
            (self.rounding).hides(state.trial.gradient[index] * iterate.scale(index))
        };
        if iterate.free().any(is_idle) {
            Isolation::Underdetermined
        } else {
            Isolation::Isolated
        }
    }

    fn is_near_end(&self, state: &State<'_>) -> bool {
        self.reducible.powi(2) <= NEAR * state.iterate.point.value
    }
}

impl Stepper for DenseMarquardt {
    fn assess(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure> {
        if !has_model(&state.iterate.point) {
            return Ok(Outlook::Stalled);
        }
        self.linearise(state);
        let (norm, noise) = (
            state.iterate.point.value.sqrt(),
            self.rounding.residual_noise(state),
        );
        let (is_exact, is_lost_in_noise) = (norm <= 2.0 * noise, self.reducible <= noise);
        // Once the cost has underflowed, the point no longer shows whether there is a minimum.
        if self.reducible > 0.0 && !(noise * noise).is_normal() {
            return Ok(Outlook::Stalled);
        }
        let is_regular = self.model.region.model.is_regular();
        if (is_lost_in_noise || !is_regular)
            && norm <= SINGULAR_NOISE * noise
            && self.rounding.swamps_data(state)
        {
            return Err(Failure::Precision);
        }
        if !is_regular && norm <= SINGULAR_NOISE * noise {
            if !has_vanished(state) {
                return Ok(Outlook::Stalled);
            }
            return Ok(Outlook::Converged(
                Stop::RoundingLevel,
                Isolation::Underdetermined,
            ));
        }
        let has_recovered = self.perturbation.has_died_out(self.reducible, noise);
        if is_regular && !is_exact && !has_recovered {
            self.seek_convexity(state, is_lost_in_noise)?;
        }
        let is_newton = is_exact || self.model.region.has_second_order_term;
        // A last Gauss-Newton step gains fewer digits than Newton's, so it has to be shorter.
        let tolerance = state.tolerance * if is_newton { 1.0 } else { WITHIN_TOLERANCE };
        let stop = match is_regular && (is_newton || has_recovered) {
            true => self.step_test(state, larger(ROUNDING, tolerance), is_lost_in_noise),
            false => None,
        };
        Ok(match stop {
            Some(stop) if is_exact => Outlook::Converged(stop, self.isolation(state)),
            Some(stop) => Outlook::Converged(stop, Isolation::Isolated),
            None if is_lost_in_noise || self.blind_steps >= FUTILE_ATTEMPTS => Outlook::Stalled,
            None => Outlook::Promising,
        })
    }

    fn step(&mut self, state: &mut State<'_>) -> Result<Step, Failure> {
        let (value, noise) = (state.iterate.point.value, self.rounding.cost_noise(state));
        let (mut radius, mut has_sought_noise) = (self.radius.unwrap_or_default(), false);
        for _ in 0..MAX_TRIALS {
            let Model { region, term } = &mut *self.model;
            let Candidate {
                length,
                predicted,
                is_cut_by_bound,
            } = damped_step::find(state, region, term, radius);
            // A decrease below the noise cannot be checked, so only the model's own choice is taken.
            let (is_damped, is_blind) = (region.is_damped(), predicted <= noise);
            if !predicted.is_finite() || (is_blind && is_damped && !is_cut_by_bound) {
                break;
            }
            if is_damped {
                self.perturbation.cancel();
            }
            let is_plain = !(is_blind || is_cut_by_bound || region.has_second_order_term);
            let correction = match self.bends && is_plain && Mechanism::GeodesicAcceleration.is_on()
            {
                true => geodesic::bend(state, region, length)?,
                false => 0.0,
            };
            if correction > LARGEST_CORRECTION {
                radius = shrunk(length, AIMED_CORRECTION / correction);
                continue;
            }
            let ceiling = if is_blind { value + noise } else { value };
            let reached = state.objective.linearise(&mut state.trial, ceiling)?;
            let is_usable = has_model(&state.trial);
            let ratio = (value - reached) / predicted;
            if !is_usable || (!is_blind && ratio < POOR) {
                // The minimiser of the parabola through what was predicted and what was found.
                radius = shrunk(length, (2.0 - ratio).recip());
            } else if !is_blind && (ratio >= GOOD || !is_damped) {
                // The correction, as a fraction of the step, grows in proportion to the step.
                radius = larger(
                    radius,
                    length * (AIMED_CORRECTION / correction).clamp(1.0, 2.0),
                );
            }
            if is_usable && (is_blind || ratio > 0.0) {
                self.radius = Some(radius);
                self.bends = ratio < POOR || (self.bends && is_damped);
                self.blind_steps = if is_blind && !is_cut_by_bound {
                    self.blind_steps + 1
                } else {
                    0
                };
                state.objective.function.residuals().accept();
                if correction > 0.0 {
                    state.aim_at_trial();
                }
                return Ok(marquardt_rules::accepted_step(is_damped));
            }
            self.bends = true;
            let magnitude = state.objective.function.residuals().magnitude();
            if !has_sought_noise && length <= SHORT_STEP * magnitude && self.is_near_end(state) {
                has_sought_noise = true;
                if self.finds_noise(state)? {
                    // The failures that shrank the radius meant nothing.
                    (self.radius, self.bends) = (Some(magnitude), false);
                    return Ok(Step::Withdrawn);
                }
            }
        }
        Ok(Step::NotFound)
    }

    fn final_step(&mut self, state: &mut State<'_>) -> Result<Option<Move>, Failure> {
        if !self.model.region.model.is_regular() {
            return Ok(None);
        }
        marquardt_rules::final_step(state, self.rounding.cost_noise(state))
    }
}
