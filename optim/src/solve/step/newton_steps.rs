//! Line searches along Newton's direction: the steps of `Newton` and `NewtonCg`, and those that finish
//! every other method.

use super::{Outlook, Step, Stepper};
use crate::solve::accelerate::{Extrapolation, FrozenHessian, Watchdog, pattern_move};
use crate::solve::certify::{Isolation, confirm};
use crate::solve::failure::Failure;
use crate::solve::hessian::{Form, Model, Modification};
use crate::solve::line_search::{LineSearch, Ray};
use crate::solve::state::{Definiteness, Move, Order, Proposal, Stagnation, State};
use crate::solve::thresholds::{
    FUTILE_ATTEMPTS, LONG_STEP, LOST_IN_ROUNDING, ROUNDING, SHORT_STEP,
};

/// A step cut to this fraction shows that the Hessian is blind to something.
const CRAWLING_LENGTH: f64 = 1e-2;

pub struct NewtonSteps {
    model: Model,
    modification: Modification,
    /// The user's step rule.
    rule: Option<LineSearch>,
    accelerations: Option<Accelerations>,
    proposal: Proposal,
    stagnation: Stagnation,
    crawling_steps: usize,
}

/// Those that need a factorised Hessian.
#[derive(Default)]
struct Accelerations {
    extrapolation: Extrapolation,
    frozen_hessian: FrozenHessian,
    watchdog: Watchdog,
}

impl NewtonSteps {
    pub fn new(form: Form, state: &State<'_>) -> Self {
        Self {
            model: Model::new(form, state),
            modification: Modification::Shift,
            rule: None,
            accelerations: None,
            proposal: Proposal::default(),
            stagnation: Stagnation::default(),
            crawling_steps: 0,
        }
    }

    pub fn accelerated(self) -> Self {
        Self {
            accelerations: Some(Accelerations::default()),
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
        if self.crawling_steps >= FUTILE_ATTEMPTS {
            return Ok(Outlook::Crawling);
        }
        if !proposal.descends_beyond(ROUNDING) || self.is_wandering(state) {
            return Ok(Outlook::Stalled);
        }
        self.stagnation.record(state, proposal);
        Ok(
            if self.stagnation.rules_out(proposal) && !(is_blind && is_far) {
                Outlook::Stalled
            } else {
                Outlook::Promising
            },
        )
    }

    /// Whether the point and the value have both all but vanished, at a Hessian too singular for steps
    /// to converge. Anywhere but at zero, rounding would have ended them by now.
    #[inline]
    fn has_reached_zero(&self, state: &State<'_>) -> bool {
        let (iterate, value) = (&state.iterate, state.iterate.point.value.abs());
        self.proposal.definiteness == Definiteness::Modified
            && value < LOST_IN_ROUNDING.powi(2) * state.fall()
            && value < f64::EPSILON * self.model.largest_square(iterate)
            && iterate.scaled_length(&iterate.point.x) <= LONG_STEP
    }

    /// Whether the step runs along a valley, on slopes that rounding in the variables would cause.
    #[inline]
    fn is_wandering(&self, state: &State<'_>) -> bool {
        let iterate = &state.iterate;
        let is_rounding = || {
            let least = LOST_IN_ROUNDING.powi(2) * self.model.largest_square(iterate);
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
        self.crawling_steps = if crawls { self.crawling_steps + 1 } else { 0 };
        Ok(length.map(|length| self.proposal.taken_to(length)))
    }
}

impl Stepper for NewtonSteps {
    fn assess(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure> {
        if let (Some(accelerations), Some(model)) = (&mut self.accelerations, self.model.factored())
        {
            let frozen = accelerations.frozen_hessian.propose(state, model);
            if let Some(proposal) = frozen {
                self.proposal = proposal;
                return Ok(Outlook::Promising);
            }
        }
        state.expand()?;
        let definiteness = self.model.newton_step(state, self.modification);
        self.proposal = state.propose(definiteness);
        match confirm(state, &mut self.model, self.proposal)? {
            Some(stop) => Ok(Outlook::Converged(stop, Isolation::Isolated)),
            None => self.outlook(state),
        }
    }

    fn step(&mut self, state: &mut State<'_>) -> Result<Step, Failure> {
        let proposal = self.proposal;
        // A textbook method, or a step rule of the user's, is left alone.
        let may_leap = self.rule.is_none() && self.modification == Modification::Shift;
        if may_leap && proposal.definiteness == Definiteness::Modified {
            let leap = pattern_move::step(state)?;
            if leap.is_some() {
                return Ok(leap.into());
            }
        }
        let (Some(accelerations), Some(model)) = (&mut self.accelerations, self.model.factored())
        else {
            return Ok(self
                .search(&mut Ray::new(state, proposal, Order::Hessian))?
                .into());
        };
        if accelerations.frozen_hessian.is_frozen() {
            let step = accelerations.frozen_hessian.step(state, proposal)?;
            return Ok(step.map_or(Step::Withdrawn, Step::Found));
        }
        let extrapolated = accelerations.extrapolation.step(state, proposal)?;
        if extrapolated.is_some() {
            return Ok(extrapolated.into());
        }
        let freezes = accelerations.frozen_hessian.consider(state, proposal);
        let ray = &mut Ray::new(
            state,
            proposal,
            if freezes {
                Order::Gradient
            } else {
                Order::Hessian
            },
        );
        let step = match accelerations.watchdog.step(ray, model)? {
            Some(step) => {
                self.crawling_steps = 0;
                Some(step)
            }
            None => self.search(ray)?,
        };
        if let Some(accelerations) = &mut self.accelerations
            && freezes
            && step.is_some_and(|step| step.length == 1.0)
        {
            accelerations.frozen_hessian.freeze(state, proposal);
        }
        Ok(step.into())
    }

    fn resume(&mut self, _: &mut State<'_>) -> Result<(), Failure> {
        if let Some(accelerations) = &mut self.accelerations {
            *accelerations = Accelerations::default();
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
