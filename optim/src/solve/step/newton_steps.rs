//! Line searches along Newton's direction: the steps of `Newton` and `NewtonCg`, and those that finish
//! every other method.

use super::{Outlook, Step, Stepper};
use crate::base::minimum::Stop;
use crate::solve::accelerate::{
    Advice, Extrapolation, FrozenHessian, Reuse, Watchdog, pattern_move,
};
use crate::solve::certify::{
    Isolation, Proof, RecentProof, confirm, confirm_by_recent, confirm_valley, is_on_floor,
    may_be_in_valley, wanders,
};
use crate::solve::failure::Failure;
use crate::solve::hessian::{Form, Model, Modification};
use crate::solve::line_search::{LineSearch, Ray};
use crate::solve::state::{Definiteness, Move, Order, Proposal, Stagnation, State};
use crate::solve::thresholds::{LONG_STEP, LOST_IN_ROUNDING, ROUNDING, SHORT_STEP};

/// A step cut to this fraction shows that the Hessian is blind to something.
const CRAWLING_LENGTH: f64 = 1e-2;
/// Tries at the quick proof of a valley. The first may come a step too soon.
const MAX_VALLEY_CHECKS: usize = 3;
/// A final step on an earlier Hessian may leave as much error as a Newton step of this many times the
/// tolerance.
const LEEWAY: f64 = 10.0;

pub struct NewtonSteps {
    form: Form,
    model: Model,
    modification: Modification,
    /// The user's step rule.
    rule: Option<LineSearch>,
    accelerations: Option<Accelerations>,
    proposal: Proposal,
    stagnation: Stagnation,
    valley_checks: usize,
    /// Once there is one, the steps that are left only add digits.
    proof: Option<RecentProof>,
}

/// Those that need a factorised Hessian.
struct Accelerations {
    extrapolation: Extrapolation,
    frozen_hessian: FrozenHessian,
    watchdog: Watchdog,
}

impl Accelerations {
    fn new(form: Form) -> Self {
        Self {
            extrapolation: Extrapolation::default(),
            frozen_hessian: FrozenHessian::new(form),
            watchdog: Watchdog::default(),
        }
    }
}

impl NewtonSteps {
    pub fn new(form: Form, state: &State<'_>) -> Self {
        Self {
            form,
            model: Model::new(form, state),
            modification: Modification::Shift,
            rule: None,
            accelerations: None,
            proposal: Proposal::default(),
            stagnation: Stagnation::default(),
            valley_checks: 0,
            proof: None,
        }
    }

    /// The state's direction is the last that the run proposed, if it has taken any steps.
    pub fn accelerated(mut self, state: &State<'_>) -> Self {
        if let Model::MatrixFree(model) = &mut self.model {
            model.expect(
                state.iterate.relative_change(&state.direction),
                state.tolerance,
            );
        }
        Self {
            accelerations: Some(Accelerations::new(self.form)),
            ..self
        }
    }

    pub fn modified_by(self, modification: Modification) -> Self {
        Self {
            modification,
            ..self
        }
    }

    pub fn searching_by(self, rule: Option<LineSearch>) -> Self {
        Self { rule, ..self }
    }

    /// Proposes a step on the Hessian at the iterate, and looks for proof that it is the last.
    #[inline]
    fn assess_afresh(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure> {
        state.expand()?;
        let definiteness = if self.model.exact_step(state, self.modification) {
            Definiteness::Positive
        } else if self.suspects_valley(state) {
            return self.assess_valley(state);
        } else {
            self.model.modified_step(state, self.modification)
        };
        self.proposal = state.propose(definiteness);
        match confirm(state, &mut self.model, self.proposal)? {
            Proof::Found(stop) => Ok(Outlook::Converged(stop, Isolation::Isolated)),
            // Rounding can make a singular Hessian look positive definite.
            Proof::Failed if self.suspects_valley(state) => self.assess_valley(state),
            Proof::Premature
                if definiteness == Definiteness::Positive
                    && wanders(state, self.model.diagonal(), self.proposal)
                    && self.suspects_valley(state) =>
            {
                self.assess_valley(state)
            }
            _ => self.outlook(state),
        }
    }

    /// Converged if the final step, on the Hessian of the `proof`, is as good as a Newton step would be.
    fn outlook_once_proved(&self, state: &State<'_>, proof: RecentProof) -> Outlook {
        match self.proposal.relative * proof.mismatch > (LEEWAY * state.tolerance).powi(2) {
            true if proof.stop == Stop::StepTolerance => Outlook::Promising,
            _ => Outlook::Converged(proof.stop, Isolation::Isolated),
        }
    }

    /// Proposes a further step on that Hessian, until rounding stops them from shrinking.
    fn polish(&mut self, state: &mut State<'_>, proof: RecentProof) -> Outlook {
        let last = self.proposal.relative;
        state.direction.copy_from_slice(&state.iterate.descent);
        match self.model.inverse(&state.iterate) {
            Some(inverse) => inverse.apply(&mut state.direction),
            None => state.direction.fill(0.0),
        }
        self.proposal = state.propose(Definiteness::Positive);
        match self.proposal.relative < 0.5 * last {
            true => self.outlook_once_proved(state, proof),
            false => Outlook::Converged(proof.stop, Isolation::Isolated),
        }
    }

    fn suspects_valley(&self, state: &State<'_>) -> bool {
        self.modification == Modification::Shift
            && self.valley_checks < MAX_VALLEY_CHECKS
            && may_be_in_valley(state, self.model.diagonal())
    }

    fn assess_valley(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure> {
        self.valley_checks += 1;
        if self.model.step_across(state) {
            self.proposal = state.propose(Definiteness::Modified);
            if !is_on_floor(state, self.model.diagonal(), self.proposal) {
                return self.outlook(state);
            } else if let Some(stop) = confirm_valley(state, &mut self.model, self.proposal)? {
                return Ok(Outlook::Converged(stop, Isolation::Valley));
            }
            self.valley_checks = MAX_VALLEY_CHECKS;
        }
        let definiteness = self.model.newton_step(state, self.modification);
        self.proposal = state.propose(definiteness);
        self.outlook(state)
    }

    /// Whether a step along the proposed direction is worth trying.
    #[inline]
    fn outlook(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure> {
        let mut proposal = self.proposal;
        // A full step may well go uphill; only its end at a stationary point is the driver's affair.
        let is_blind = self.rule.is_some_and(|rule| rule.is_blind());
        let is_far = proposal.relative > SHORT_STEP;
        if proposal.definiteness == Definiteness::Indefinite && !state.iterate.is_stationary() {
            if proposal.decrement.is_nan() || (proposal.decrement <= 0.0 && is_far && !is_blind) {
                return Err(Failure::NoDescent);
            } else if is_blind {
                proposal.decrement = proposal.decrement.abs();
            }
        }
        if self.has_reached_zero(state) {
            state.objective.measured_noise = state.noise().max(state.iterate.point.value.abs());
            return Ok(Outlook::Stalled);
        }
        if self.stagnation.is_crawling() {
            return Ok(Outlook::Crawling);
        }
        if !proposal.descends_beyond(ROUNDING) || self.is_wandering(state) {
            return Ok(Outlook::Stalled);
        }
        Ok(match self.stagnation.rules_out(state, proposal, is_blind) {
            true => Outlook::Stalled,
            false => Outlook::Promising,
        })
    }

    /// Whether the point and the value have both all but vanished, at a Hessian too singular for steps
    /// to converge. Anywhere but at zero, rounding would have ended them by now.
    #[inline]
    fn has_reached_zero(&self, state: &State<'_>) -> bool {
        let (iterate, value) = (&state.iterate, state.iterate.point.value.abs());
        self.proposal.definiteness == Definiteness::Modified
            && value < LOST_IN_ROUNDING.powi(2) * state.fall()
            && value < f64::EPSILON * iterate.largest_square(self.model.diagonal())
            && iterate.scaled_length(&iterate.point.x) <= LONG_STEP
    }

    /// Whether the step runs along a valley, on slopes that rounding in the variables would cause.
    #[inline]
    fn is_wandering(&self, state: &State<'_>) -> bool {
        let iterate = &state.iterate;
        let is_rounding = || {
            let least = LOST_IN_ROUNDING.powi(2) * iterate.largest_square(self.model.diagonal());
            let mut slopes = iterate.descent.iter().zip(self.model.diagonal());
            slopes.all(|(slope, diagonal)| slope * slope <= least * diagonal)
        };
        self.proposal.definiteness == Definiteness::Modified
            && iterate.is_negligible(&state.direction)
            && is_rounding()
    }

    #[inline]
    fn search(&mut self, ray: &mut Ray<'_, '_>) -> Result<Option<Move>, Failure> {
        // A Newton step that overshoots costs less than a search would, and across a kink the slope
        // may never be small, though it does turn. So the default is not the strong rule.
        let length = ray.search(&self.rule.unwrap_or(LineSearch::wolfe()))?;
        let crawls = length.is_some_and(|length| length < CRAWLING_LENGTH) && ray.has_backtracked();
        self.stagnation.record_search(crawls);
        Ok(length.map(|length| self.proposal.taken_to(length)))
    }
}

impl Stepper for NewtonSteps {
    fn assess(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure> {
        if let Some(proof) = self.proof {
            return Ok(self.polish(state, proof));
        }
        let Some(accelerations) = &mut self.accelerations else {
            return self.assess_afresh(state);
        };
        if !accelerations.frozen_hessian.is_frozen() {
            return self.assess_afresh(state);
        }
        let inverse = self.model.inverse(&state.iterate);
        match accelerations.frozen_hessian.advise(state, inverse) {
            Advice::Step(proposal) => {
                self.proposal = proposal;
                return Ok(Outlook::Promising);
            }
            Advice::Check(proposal, vintage) => {
                if let Some(inverse) = self.model.inverse(&state.iterate)
                    && let Some(proof) = confirm_by_recent(state, inverse, proposal, vintage)?
                {
                    (self.proposal, self.proof) = (proposal, Some(proof));
                    return Ok(self.outlook_once_proved(state, proof));
                }
            }
            Advice::Thaw => {}
        }
        self.assess_afresh(state)
    }

    fn step(&mut self, state: &mut State<'_>) -> Result<Step, Failure> {
        let proposal = self.proposal;
        if self.proof.is_some() {
            return Ok(self.final_step(state)?.map_or(Step::Withdrawn, Step::Found));
        }
        // A textbook method, or a step rule of the user's, is left alone.
        let may_leap = self.rule.is_none() && self.modification == Modification::Shift;
        if may_leap && proposal.definiteness == Definiteness::Modified {
            let leap = pattern_move::step(state)?;
            if leap.is_some() {
                return Ok(leap.into());
            }
        }
        let inverse = self.model.inverse(&state.iterate);
        let (Some(accelerations), Some(inverse)) = (&mut self.accelerations, inverse) else {
            let ray = &mut Ray::new(state, proposal, Order::Hessian);
            return Ok(self.search(ray)?.into());
        };
        if accelerations.frozen_hessian.is_frozen() {
            let step = accelerations.frozen_hessian.step(state, proposal)?;
            return Ok(step.map_or(Step::Withdrawn, Step::Found));
        }
        let extrapolated = accelerations.extrapolation.step(state, proposal)?;
        if extrapolated.is_some() {
            return Ok(extrapolated.into());
        }
        let reuse = (accelerations.frozen_hessian).consider(state, inverse, proposal);
        let order = match reuse {
            Reuse::Never => Order::Hessian,
            _ => Order::Gradient,
        };
        let ray = &mut Ray::new(state, proposal, order);
        let watched = match self.model.factored() {
            // The watchdog would replace the factorisation that is to be kept.
            Some(model) if reuse != Reuse::Always => accelerations.watchdog.step(ray, model)?,
            _ => None,
        };
        let step = match watched {
            Some(step) => {
                self.stagnation.record_search(false);
                Some(step)
            }
            None => self.search(ray)?,
        };
        if let Some(accelerations) = &mut self.accelerations
            && let Some(Move { length, .. }) = step
            && reuse.follows(length)
        {
            accelerations.frozen_hessian.freeze(state, length);
        }
        Ok(step.into())
    }

    fn resume(&mut self, _: &mut State<'_>) -> Result<(), Failure> {
        self.proof = None;
        if let Some(accelerations) = &mut self.accelerations {
            *accelerations = Accelerations::new(self.form);
        }
        Ok(())
    }

    fn final_step(&mut self, state: &mut State<'_>) -> Result<Option<Move>, Failure> {
        if self.proposal.relative <= 0.5 * f64::EPSILON {
            return Ok(None);
        }
        let length = Ray::new(state, self.proposal, Order::Gradient).try_full_step()?;
        Ok(length.map(|length| self.proposal.taken_to(length)))
    }
}
