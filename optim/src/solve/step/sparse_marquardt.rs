//! Levenberg-Marquardt on sparse normal equations.
//!
//! A factorisation is the dear part, so each trial gets one, and the damping is steered by how the last
//! step fared (Nielsen, 1999) instead of being fitted to a radius. Near the end the factor is kept,
//! and a step takes only a gradient.

use super::marquardt_rules::{self, GOOD, NEAR, POOR, Rounding, has_model, shrunk};
use super::normal_model::NormalModel;
use super::sparse_check::{End, is_travelling};
use super::sparse_perturbation::SparsePerturbation;
use super::{Outlook, Step, Stepper};
use crate::base::minimum::Stop;
use crate::linalg::{SINGULAR, Target, Weakest, all_finite, larger};
use crate::solve::failure::Failure;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Move, Order, State};
use crate::solve::thresholds::{FUTILE_ATTEMPTS, HALF_PRECISION, MAX_TRIALS, ROUNDING};

/// After a step that went just as predicted, the damping falls by this factor.
const FASTEST_RELAXATION: f64 = 0.01;
/// The run is closing in once only this fraction of the cost is reducible.
const APPROACHING: f64 = 0.1;
/// Λ decides a step if its penalty is this fraction of the decrement.
const DECISIVE: f64 = 0.1;
/// Where a step leaves this much of the reducible norm, Newton's steps finish sooner, though each costs several.
const SLOW: f64 = 0.4;
/// The factor is kept once the reducible norm is this fraction of the whole, as J then hardly changes...
const FROZEN: f64 = 0.03;
/// ...for as long as each step leaves at most this much of it. If one does not, the next try waits for
/// the square of that.
const FAST: f64 = 0.1;
/// The share of the second-order term that is left out at first, and the factor by which that changes.
/// Leaving some out damps just the directions in which the term cancels JᵀJ.
const FIRST_CAUTION: f64 = 0.1;
const CAUTION_FACTOR: f64 = 10.0;
const NEWTON_SOLVE: Target = Target {
    residual: 0.02,
    max_products: 30,
};
/// Short of the minimum, a symmetry has curvature of either sign, of about the reducible norm over the
/// extent. A ridge of this many times that outweighs it.
const SYMMETRY_MARGIN: f64 = 100.0;
const LARGEST_SYMMETRY_RIDGE: f64 = 1e-6;

#[derive(Default)]
pub struct SparseMarquardt {
    model: NormalModel,
    rounding: Rounding,
    /// The length of the iterate, in the metric of the Jacobian's columns.
    extent: f64,
    /// The norm of the part of the residuals that Gauss-Newton expects to remove.
    reducible: f64,
    /// The same at the last iterate, if the step from there was undamped.
    last_reducible: Option<f64>,
    /// The decrease in the model and the penalty, for the state's direction.
    decrement: f64,
    /// That of the present factor, if it has been found.
    weakest: Option<Weakest>,
    /// What it last showed.
    rank: Option<Rank>,
    /// Present if JᵀJ and its factor are those of an earlier iterate.
    frozen: Option<Frozen>,
    /// The reducible norm at which the factor was last kept too soon.
    too_soon: Option<f64>,
    newton: Option<NewtonFinish>,
    perturbation: SparsePerturbation,
    /// Steps in a row whose decrease was too small to check, and which did not close in either.
    futile_steps: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Rank {
    Full,
    Deficient,
}

/// The iterate whose factor is being kept.
struct Frozen {
    reducible: f64,
    active: Vec<usize>,
}

/// Steps that use the exact Hessian.
#[derive(Clone, Copy)]
struct NewtonFinish {
    /// The share of the second-order term that is left out; all of it from 1 up.
    caution: f64,
}

impl SparseMarquardt {
    /// The error in the cost, with that of adding up many rows.
    fn cost_noise(&self, state: &mut State<'_>) -> f64 {
        let rows = state.objective.function.residuals().count() as f64;
        self.rounding.cost_noise(state) + f64::EPSILON * rows.sqrt() * state.iterate.point.value
    }

    /// Makes the state's direction the Gauss-Newton step at the present damping. False if there is none.
    fn solve(&mut self, state: &mut State<'_>) -> bool {
        self.weakest = None;
        self.model.factorise(state) && self.substitute(state)
    }

    /// The same on the present factor.
    fn substitute(&mut self, state: &mut State<'_>) -> bool {
        self.decrement = self.model.gauss_newton_step(state);
        self.reducible = self.decrement.sqrt();
        self.decrement.is_finite()
    }

    /// Finds the weakest direction, and lowers the ridge until it does not hinder that. `None` if there is
    /// then no step.
    fn find_rank(&mut self, state: &mut State<'_>) -> Option<Rank> {
        while self.weakest.is_none() {
            let weakest = self.model.weakest(state);
            if self.model.is_hindered(&weakest) && self.model.lower_ridge() {
                self.perturbation.cancel();
                (self.futile_steps, self.last_reducible) = (0, None);
                self.solve(state).then_some(())?;
            } else {
                let is_full = weakest.eigenvalue >= SINGULAR;
                self.rank = Some(if is_full { Rank::Full } else { Rank::Deficient });
                self.weakest = Some(weakest);
            }
        }
        self.rank
    }

    /// Whether the factor of an earlier iterate gives a good step.
    fn is_served_by_frozen(&mut self, state: &mut State<'_>) -> bool {
        let is_same = |frozen: &Frozen| frozen.active == state.iterate.active.indices();
        self.frozen.as_ref().is_some_and(is_same)
            && self.substitute(state)
            && (self.last_reducible).is_none_or(|last| self.reducible <= FAST * last)
    }

    /// Brings JᵀJ up to date, if it is not.
    fn thaw(&mut self, state: &mut State<'_>) -> Result<(), Failure> {
        if let Some(frozen) = self.frozen.take() {
            (self.too_soon, self.last_reducible) = (Some(frozen.reducible), None);
            (state.objective).linearise(&mut state.iterate.point, f64::INFINITY)?;
        }
        Ok(())
    }

    /// Whether the present factor is likely to serve the next iterate too.
    fn may_freeze(&self, state: &State<'_>) -> bool {
        let first = FROZEN * state.iterate.point.value.sqrt();
        let latest = self.too_soon.map_or(first, |soon| FAST * FAST * soon);
        self.reducible <= latest
            && !self.model.is_damped()
            && self.newton.is_none()
            && (self.rank == Some(Rank::Full) || self.model.has_first_ridge())
    }

    /// Turns the Gauss-Newton step into Newton's, if those are being taken and it exists.
    fn refine(&mut self, state: &mut State<'_>) -> Result<(), Failure> {
        while let Some(newton) = self.newton.as_mut().filter(|newton| newton.caution < 1.0) {
            match (self.model).newton_step(state, 1.0 - newton.caution, NEWTON_SOLVE)? {
                Some(decrement) => {
                    self.decrement = decrement;
                    break;
                }
                None => newton.caution *= CAUTION_FACTOR,
            }
        }
        Ok(())
    }

    /// Whether the state's direction changes no variable by more than `tolerance`. Among many variables
    /// some end near zero; those are measured against the change that would double the cost.
    fn is_short(&self, state: &State<'_>, tolerance: f64) -> bool {
        let point = &state.iterate.point;
        let is_short = |(index, step): (usize, &f64)| {
            let telling = || (point.value / self.model.diagonal[index]).sqrt();
            step.abs() <= tolerance * point.x[index].abs() || step.abs() <= tolerance * telling()
        };
        state.direction.iter().enumerate().all(is_short) && !is_travelling(state)
    }

    fn step_test(&self, state: &State<'_>) -> Option<Stop> {
        let tolerance = larger(ROUNDING, state.tolerance);
        let is_lost_in_noise = self.reducible <= self.rounding.residual_noise(state)
            || self.futile_steps >= FUTILE_ATTEMPTS / 2;
        // A variable may be large only by its origin, so the step must also gain next to nothing.
        let gains_little =
            is_lost_in_noise || self.decrement <= tolerance * state.iterate.point.value;
        if self.decrement == 0.0 {
            Some(Stop::ZeroGradient)
        } else if gains_little && self.is_short(state, tolerance) {
            Some(Stop::StepTolerance)
        } else {
            is_lost_in_noise.then_some(Stop::RoundingLevel)
        }
    }

    /// The Gauss-Newton step, with no damping if that leaves too little of it to judge.
    fn solve_at_new_iterate(&mut self, state: &mut State<'_>) -> bool {
        self.extent = self.model.update(state);
        let magnitude = state.objective.function.residuals().magnitude();
        self.rounding = Rounding::new(magnitude, self.extent);
        self.model.extra_ridge = self.newton.map_or(0.0, |_| self.symmetry_ridge());
        if !self.solve(state) {
            return false;
        }
        let is_faint = self.decrement <= self.cost_noise(state) || self.step_test(state).is_some();
        if self.model.is_damped() && is_faint {
            self.model.damping = 0.0;
            if !self.solve(state) {
                return false;
            }
        }
        self.model.is_damped() || self.rank.is_some() || self.find_rank(state).is_some()
    }

    fn symmetry_ridge(&self) -> f64 {
        match self.rank {
            Some(Rank::Deficient) => {
                (SYMMETRY_MARGIN * self.reducible / self.extent).min(LARGEST_SYMMETRY_RIDGE)
            }
            _ => 0.0,
        }
    }

    /// Counts futile steps, and turns to Newton's where Gauss-Newton's close in slowly.
    fn watch_progress(&mut self, state: &mut State<'_>) {
        let is_slow = (self.last_reducible).is_some_and(|last| self.reducible > SLOW * last);
        let is_near = self.decrement <= NEAR * state.iterate.point.value;
        let is_blind = self.decrement <= self.cost_noise(state);
        self.futile_steps = if is_slow && is_blind {
            self.futile_steps + 1
        } else {
            0
        };
        if is_slow
            && is_near
            && self.newton.is_none()
            && !self.model.is_damped()
            && !self.is_held_back(state)
            && self.step_test(state).is_none()
            && Mechanism::SecondOrderTerm.is_on()
        {
            // Newton's method is drawn to a saddle too.
            self.perturbation.cancel();
            self.newton = Some(NewtonFinish {
                caution: FIRST_CAUTION,
            });
        }
    }

    /// Whether Λ, and not JᵀJ, has decided the state's direction.
    fn is_held_back(&self, state: &State<'_>) -> bool {
        self.model.penalty(&state.direction) > DECISIVE * self.decrement
    }

    /// Puts the trial at the end of the state's direction, within the bounds.
    fn aim(&mut self, state: &mut State<'_>) -> Aim {
        let is_held_back = self.is_held_back(state);
        let is_plain = !self.model.is_damped() && self.newton.is_none();
        let mut predicted = self.decrement + self.model.penalty(&state.direction);
        let mut is_perturbed = false;
        if !is_plain {
            self.perturbation.cancel();
        } else if self.decrement <= APPROACHING * state.iterate.point.value {
            let noise = self.rounding.residual_noise(state);
            let cost = (self.perturbation).update(state, &self.model, self.reducible, noise);
            (predicted, is_perturbed) = (predicted - cost, cost > 0.0);
        }
        let is_cut_by_bound = state.iterate.room(&state.direction) < 1.0;
        if is_cut_by_bound {
            self.perturbation.cancel();
            predicted = self.model.step_within_bounds(state);
        } else {
            (state.iterate).advance(1.0, &state.direction, &mut state.trial.x);
        }
        Aim {
            predicted,
            is_cut_by_bound,
            is_perturbed,
            is_held_back,
        }
    }

    /// Whether the trial has a model. If not, that of the iterate is put back.
    fn linearise_trial(state: &mut State<'_>) -> Result<bool, Failure> {
        state.objective.linearise(&mut state.trial, f64::INFINITY)?;
        if has_model(&state.trial) {
            return Ok(true);
        }
        (state.objective).linearise(&mut state.iterate.point, f64::INFINITY)?;
        Ok(false)
    }

    /// Trusts the model less, after a step that achieved this `ratio` of its prediction.
    fn retreat(&mut self, state: &State<'_>, ratio: f64) {
        self.perturbation.cancel();
        match &mut self.newton {
            Some(newton) if newton.caution < 1.0 => newton.caution *= CAUTION_FACTOR,
            // The minimiser of the parabola through what was predicted and what was found.
            _ => (self.model).shorten(&state.direction, shrunk(1.0, (2.0 - ratio).recip())),
        }
    }

    /// Trusts the model as far as such a step allows, which is not poor.
    fn advance(&mut self, state: &State<'_>, ratio: f64, is_held_back: bool) {
        let is_approaching = self.decrement <= APPROACHING * state.iterate.point.value;
        if ratio >= GOOD && is_approaching && !is_held_back {
            self.model.damping = 0.0;
        } else if ratio >= GOOD && is_held_back && !self.model.is_damped() {
            if self.model.extra_ridge == 0.0 && self.model.lower_ridge() {
                self.perturbation.cancel();
                self.last_reducible = None;
            }
        } else {
            (self.model).relax(larger(
                FASTEST_RELAXATION,
                1.0 - (2.0 * ratio - 1.0).powi(3),
            ));
        }
        if let Some(newton) = self.newton.as_mut().filter(|_| ratio >= GOOD) {
            newton.caution = larger(HALF_PRECISION, newton.caution / CAUTION_FACTOR);
        }
    }
}

/// A step that is about to be tried.
struct Aim {
    /// The decrease in the model.
    predicted: f64,
    is_cut_by_bound: bool,
    is_perturbed: bool,
    is_held_back: bool,
}

impl Stepper for SparseMarquardt {
    fn assess(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure> {
        if !self.is_served_by_frozen(state) {
            self.thaw(state)?;
            if !(has_model(&state.iterate.point) && self.solve_at_new_iterate(state)) {
                return Ok(Outlook::Stalled);
            }
        }
        let noise = self.rounding.residual_noise(state);
        // Once the cost has underflowed, the point no longer shows whether there is a minimum.
        if self.reducible > 0.0 && !(noise * noise).is_normal() {
            return Ok(Outlook::Stalled);
        }
        self.perturbation.follow(&state.iterate);
        self.watch_progress(state);
        self.refine(state)?;
        let is_recovering =
            self.perturbation.is_awaited(self.reducible, noise) && self.futile_steps == 0;
        if self.model.is_damped() || is_recovering || self.step_test(state).is_none() {
            return Ok(Outlook::Promising);
        }
        if self.frozen.is_some() && !self.perturbation.has_died_out(self.reducible, noise) {
            self.thaw(state)?;
            return self.assess(state);
        }
        let had_extra_ridge = std::mem::take(&mut self.model.extra_ridge) > 0.0;
        if (had_extra_ridge && !self.model.factorise(state)) || self.find_rank(state).is_none() {
            return Ok(Outlook::Stalled);
        }
        let (Some(stop), Some(weakest)) = (self.step_test(state), self.weakest.take()) else {
            return Ok(Outlook::Promising);
        };
        let end = End {
            stop,
            weakest,
            reducible: self.reducible,
            rounding: self.rounding,
            noise: self.cost_noise(state),
            has_recovered: self.perturbation.has_died_out(self.reducible, noise),
            symmetry_ridge: self.symmetry_ridge(),
        };
        end.judge(state, &mut self.model)
    }

    fn step(&mut self, state: &mut State<'_>) -> Result<Step, Failure> {
        let (value, noise) = (state.iterate.point.value, self.cost_noise(state));
        for _ in 0..MAX_TRIALS {
            let Aim {
                predicted,
                is_cut_by_bound,
                is_perturbed,
                is_held_back,
            } = self.aim(state);
            // A decrease below the noise cannot be checked, so only the model's own choice is taken.
            let (is_damped, is_blind) = (self.model.is_damped(), predicted.abs() <= noise);
            if !predicted.is_finite() || (is_blind && is_damped && !is_cut_by_bound) {
                break;
            }
            let freezes = self.may_freeze(state) && !(is_cut_by_bound || is_held_back);
            let order = if freezes {
                Order::Gradient
            } else {
                Order::Value
            };
            let reached = match is_blind || predicted > 0.0 {
                true => state.objective.evaluate(&mut state.trial, order)?,
                false => f64::INFINITY,
            };
            let ratio = (value - reached) / predicted.abs();
            let is_lower = if is_blind {
                reached <= value + noise
            } else {
                ratio > 0.0
            };
            let keeps_factor =
                freezes && (is_blind || ratio >= GOOD) && all_finite(&state.trial.gradient);
            if is_lower && (keeps_factor || Self::linearise_trial(state)?) {
                self.frozen = keeps_factor.then(|| {
                    self.frozen.take().unwrap_or_else(|| Frozen {
                        reducible: self.reducible,
                        active: state.iterate.active.indices().to_vec(),
                    })
                });
                self.last_reducible = (!is_damped && !is_perturbed).then_some(self.reducible);
                match is_blind {
                    true => {}
                    false if ratio < POOR => self.retreat(state, ratio),
                    false => self.advance(state, ratio, is_held_back),
                }
                return Ok(marquardt_rules::accepted_step(is_damped));
            }
            if self.frozen.is_some() {
                self.thaw(state)?;
                self.perturbation.cancel();
                return Ok(Step::Withdrawn);
            }
            self.retreat(state, ratio.min(0.0));
            if !self.solve(state) {
                break;
            }
            self.refine(state)?;
        }
        Ok(Step::NotFound)
    }

    fn final_step(&mut self, state: &mut State<'_>) -> Result<Option<Move>, Failure> {
        let noise = self.cost_noise(state);
        marquardt_rules::final_step(state, noise)
    }
}
