//! Line searches along directions that come from gradients alone.

use super::{Outlook, Step, Stepper};
use crate::linalg::{larger, norm};
use crate::solve::failure::Failure;
use crate::solve::hessian::guess_units;
use crate::solve::line_search::{LineSearch, Ray};
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Definiteness, Evaluation, Iterate, Order, Proposal, Stagnation, State};
use crate::solve::thresholds::{LOST_IN_ROUNDING, SHORT_STEP, TINY_STEP, WITHIN_TOLERANCE};

/// The first step moves a variable by at most this fraction of its unit. It stops short of zero,
/// where models are often singular.
const FIRST_STEP: f64 = 0.9;

/// A Hessian formed with this fraction of the way left serves to the end. The steps understate what is left.
const CLOSE: f64 = 1e-5;

/// Where the function does not curve upwards, a quasi-Newton estimate grows by this factor.
pub const STRETCH: f64 = 2.0;

/// All that sets one first-order method apart from another.
pub trait DirectionRule {
    /// Turns `direction` from the negative projected gradient into the one to search along.
    fn direct(&mut self, iterate: &Iterate, direction: &mut [f64]);

    /// Learns from the step to `next`, which was `length` times the direction.
    fn learn(&mut self, iterate: &Iterate, next: &Evaluation, length: f64);

    /// How far along its direction the rule expects to go.
    fn expected_length(&self) -> f64 {
        1.0
    }
}

pub struct GradientSteps<R> {
    directions: R,
    rule: LineSearch,
    /// The relative step at which to hand over to Newton's method.
    handover: f64,
    /// After so many steps it hands over as soon as one Hessian is likely to be enough.
    patience: usize,
    proposal: Proposal,
    stagnation: Stagnation,
}

impl<R: DirectionRule> GradientSteps<R> {
    pub fn new(directions: R, rule: LineSearch, state: &State<'_>) -> Self {
        Self {
            directions,
            rule,
            handover: SHORT_STEP.max(state.tolerance),
            patience: usize::MAX,
            proposal: Proposal::default(),
            stagnation: Stagnation::default(),
        }
    }

    /// For a rule that converges fast. Where Hessians are dear, it goes on until one is enough.
    pub fn quasi_newton(directions: R, rule: Option<LineSearch>, state: &State<'_>) -> Self {
        let steps = Self::new(
            directions,
            rule.unwrap_or(LineSearch::strong_wolfe()),
            state,
        );
        if state.is_small() {
            steps
        } else {
            steps.handing_over_at(larger(LOST_IN_ROUNDING, WITHIN_TOLERANCE * state.tolerance))
        }
    }

    pub fn yielding_after(self, patience: usize) -> Self {
        Self { patience, ..self }
    }

    pub fn handing_over_at(self, handover: f64) -> Self {
        Self { handover, ..self }
    }
}

impl<R: DirectionRule> Stepper for GradientSteps<R> {
    fn assess(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure> {
        if self.stagnation.is_crawling() {
            return Ok(Outlook::Crawling);
        }
        state.direction.copy_from_slice(&state.iterate.descent);
        self.directions.direct(&state.iterate, &mut state.direction);
        state.iterate.active.mask(&mut state.direction);
        self.proposal = state.propose(Definiteness::Positive);
        let expected = Proposal {
            relative: self.proposal.relative * self.directions.expected_length(),
            ..self.proposal
        };
        // A variable whose answer is zero never settles relative to itself.
        let is_short_overall = expected.decrement <= self.handover.powi(2) * state.fall()
            && norm(&state.direction) <= self.handover * norm(&state.iterate.point.x);
        let yields = state.progress.steps >= self.patience
            && expected.decrement <= CLOSE.powi(2) * state.fall()
            && Mechanism::EarlyHandover.is_on();
        if yields || is_short_overall || !expected.descends_beyond(self.handover) {
            return Ok(Outlook::Stalled);
        }
        Ok(
            match self
                .stagnation
                .rules_out(state, expected, self.rule.is_blind())
            {
                true => Outlook::Stalled,
                false => Outlook::Promising,
            },
        )
    }

    fn step(&mut self, state: &mut State<'_>) -> Result<Step, Failure> {
        let mut ray = Ray::new(state, self.proposal, Order::Gradient);
        let Some(length) = ray.search(&self.rule)? else {
            return Ok(Step::NotFound);
        };
        let crawls = length * self.proposal.relative < TINY_STEP && ray.has_backtracked();
        self.stagnation.record_search(crawls);
        self.directions.learn(&state.iterate, &state.trial, length);
        Ok(Step::Found(self.proposal.taken_to(length)))
    }
}

/// A diagonal first estimate of the inverse Hessian, whose step moves no variable by its unit.
pub fn first_estimate(iterate: &Iterate) -> Vec<f64> {
    let mut units = guess_units(iterate);
    let slopes = iterate.descent.iter().zip(&units);
    let steepest = slopes
        .map(|(slope, unit)| (slope * unit).abs())
        .fold(0.0, larger)
        / FIRST_STEP;
    for unit in &mut units {
        *unit *= *unit / larger(f64::MIN_POSITIVE, steepest);
    }
    units
}
