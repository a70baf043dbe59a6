//! L-BFGS with the last factorised Hessian as its first estimate, for as long as that converges faster
//! for the work than Newton's method would (after Shamanskii, 1967).
//!
//! The aim is two Hessians in a solve: one at the start, and one close enough to the minimum to prove it.

use crate::solve::certify::{Vintage, is_rounding};
use crate::solve::failure::Failure;
use crate::solve::hessian::{Form, History, Inverse, cost};
use crate::solve::line_search::{LineSearch, Ray};
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Definiteness, Move, Order, Proposal, State};
use crate::solve::thresholds::{LONG_STEP, WITHIN_TOLERANCE};

/// A Hessian is kept only if its price, in steps without one, is at least this.
const LEAST_PRICE: f64 = 2.0;
/// From this price it is kept far from a minimum too, where a Newton step gains as much as about three
/// quasi-Newton steps. One that had to be modified gains less, and is kept at any price.
const DEAR: f64 = 4.0;
/// There the steps on one Hessian may cost this multiple of its price before they must show a gain.
const TRIAL_SHARE: f64 = 1.5;
/// A search that needs more trials than this shows that the Hessian is out of date.
const MAX_TRIALS: usize = 4;
/// About what a Newton step leaves of the decrement, before convergence is quadratic.
const NEWTON_CONTRACTION: f64 = 0.003;
/// Over a [`reach`] this short the Hessian hardly changes.
const NEAR: f64 = LONG_STEP;
/// The Hessian for the proof is formed within this reach, since the steps understate what is left.
const WELL_WITHIN: f64 = 0.4 * NEAR;
/// The steps that follow it.
const LAST_STEPS: f64 = 2.0;

pub struct FrozenHessian {
    form: Form,
    /// The work of a step on a new Hessian over that of a step on an old one, once known.
    price: Option<f64>,
    /// The last Newton step.
    newton: Proposal,
    /// That of the step that was last proposed.
    reach: f64,
    spell: Option<Spell>,
    /// What the spell has learnt.
    history: History,
}

/// The steps on one Hessian, after its own.
#[derive(Clone, Copy)]
struct Spell {
    steps: usize,
    /// The sum of the reaches since the Hessian was formed.
    distance: f64,
    last_decrement: f64,
    /// The logarithm of what a step leaves of the decrement, averaged as it is uneven.
    rate: f64,
    /// Whether the Hessian is likely to serve for the proof.
    is_recent: bool,
    /// What the proposed step is to bring.
    order: Order,
}

/// How a Hessian is to be used after its own step.
#[derive(Clone, Copy, PartialEq)]
pub enum Reuse {
    Never,
    /// If the full step is taken, which shows that the function is close to quadratic.
    AfterFullStep,
    /// If it is not, which shows that a new Hessian would gain little.
    AfterOtherStep,
    Always,
}

impl Reuse {
    /// Whether it is to be, after a step of this `length`.
    pub fn follows(self, length: f64) -> bool {
        match self {
            Self::Never => false,
            Self::AfterFullStep => length == 1.0,
            Self::AfterOtherStep => length != 1.0,
            Self::Always => true,
        }
    }
}

/// What to do at an iterate.
pub enum Advice {
    /// Take this step, which is the state's direction.
    Step(Proposal),
    /// That step is within the tolerance, and the Hessian may prove a minimum.
    Check(Proposal, Vintage),
    /// Form a new Hessian.
    Thaw,
}

impl FrozenHessian {
    pub fn new(form: Form) -> Self {
        Self {
            form,
            price: None,
            newton: Proposal::default(),
            reach: 0.0,
            spell: None,
            history: History::default(),
        }
    }

    /// Takes in a proposed Newton step, and says whether its Hessian may serve for several.
    #[inline]
    pub fn consider(
        &mut self,
        state: &mut State<'_>,
        model: &mut dyn Inverse,
        proposal: Proposal,
    ) -> Reuse {
        let earlier = std::mem::replace(&mut self.newton, proposal);
        let price = *(self.price).get_or_insert_with(|| cost::steps_per_hessian(state, self.form));
        if price < LEAST_PRICE || !Mechanism::FrozenHessian.is_on() {
            return Reuse::Never;
        }
        // Newton's method squares the share of the error that a step leaves.
        let share = if earlier.decrement > 0.0 {
            proposal.decrement / earlier.decrement
        } else {
            0.0
        };
        let is_last = self.is_convex() && Vintage::Nearby.may_hold(share, state.dimension());
        if !(is_last || self.is_dear()) {
            return Reuse::Never;
        }
        self.reach = reach(state, model, proposal);
        match self.reach <= NEAR {
            true if is_last || proposal.relative > state.tolerance => Reuse::AfterFullStep,
            false if price >= DEAR => Reuse::Always,
            false if self.is_convex() => Reuse::Never,
            false if state.objective.curvature().is_cost_counted() => Reuse::Always,
            false => Reuse::AfterOtherStep,
            _ => Reuse::Never,
        }
    }

    fn is_convex(&self) -> bool {
        self.newton.definiteness == Definiteness::Positive
    }

    fn is_dear(&self) -> bool {
        self.price >= Some(DEAR) || !self.is_convex()
    }

    /// Freezes the Hessian whose Newton step, at this `length`, led to the state's trial.
    pub fn freeze(&mut self, state: &State<'_>, length: f64) {
        self.history.clear();
        self.history.learn(&state.iterate, &state.trial);
        self.spell = Some(Spell {
            steps: 0,
            distance: length * self.reach,
            last_decrement: self.newton.decrement,
            rate: 0.0,
            is_recent: false,
            order: Order::Gradient,
        });
    }

    /// Whether the last advice was for a step.
    #[inline]
    pub fn is_frozen(&self) -> bool {
        self.spell.is_some()
    }

    /// `model` is the factorisation, if it still suits the iterate.
    #[inline]
    pub fn advise(&mut self, state: &mut State<'_>, model: Option<&mut dyn Inverse>) -> Advice {
        match (self.spell.take(), self.price, model) {
            (Some(spell), Some(price), Some(model))
                if !state.objective.is_expanded_at(&state.iterate.point) =>
            {
                self.weigh(state, model, spell, price)
            }
            _ => Advice::Thaw,
        }
    }

    fn weigh(
        &mut self,
        state: &mut State<'_>,
        model: &mut dyn Inverse,
        mut spell: Spell,
        price: f64,
    ) -> Advice {
        state.direction.copy_from_slice(&state.iterate.descent);
        (self.history).apply(&mut state.direction, |vector| model.apply(vector));
        let has_room = state.iterate.room(&state.direction) >= 1.0;
        let proposal = state.propose(Definiteness::Positive);
        if !(has_room && (0.0..f64::INFINITY).contains(&proposal.decrement)) {
            return Advice::Thaw;
        }
        let latest = (proposal.decrement / spell.last_decrement).ln();
        spell.rate = if spell.steps == 0 {
            latest
        } else {
            spell.rate.midpoint(latest)
        };
        let share = (0.5 * spell.rate).exp();
        if spell.steps == 0 {
            spell.is_recent =
                self.is_convex() && Vintage::Nearby.may_hold(share, state.dimension());
        }
        spell.is_recent &= spell.distance <= 2.0 * NEAR;
        let goal = match spell.is_recent {
            true => state.tolerance,
            false => WITHIN_TOLERANCE * state.tolerance,
        };
        if proposal.relative <= goal || is_rounding(state, model.diagonal(), proposal) {
            let may_prove = spell.is_recent || (self.is_convex() && spell.steps == 0);
            return match spell.distance <= 2.0 * NEAR {
                _ if !may_prove => Advice::Thaw,
                true => Advice::Check(proposal, Vintage::Nearby),
                false => Advice::Check(proposal, Vintage::Distant),
            };
        }
        self.reach = reach(state, model, proposal);
        let steps_left = 2.0 * (goal / proposal.relative).ln() / spell.rate.min(-0.0);
        // The proof needs a Hessian from nearby in any case, and one at the very end if it is singular.
        let awaits_hessian = self.is_convex() && !spell.is_recent;
        let pays = if self.reach <= WELL_WITHIN {
            steps_left <= LAST_STEPS + if awaits_hessian { 0.0 } else { price }
        } else {
            (self.is_dear() && (spell.steps as f64) < TRIAL_SHARE * price.max(DEAR))
                || spell.rate * price < NEWTON_CONTRACTION.ln()
        };
        if !pays {
            return Advice::Thaw;
        }
        // The step that is expected to be the last brings the next Hessian.
        let is_last = steps_left <= 1.0 || (awaits_hessian && self.reach * share <= WELL_WITHIN);
        if is_last && spell.steps > 0 && !spell.is_recent {
            spell.order = Order::Hessian;
        }
        self.spell = Some(spell);
        Advice::Step(proposal)
    }

    /// Takes the proposed step, or thaws if that does not go down.
    pub fn step(
        &mut self,
        state: &mut State<'_>,
        proposal: Proposal,
    ) -> Result<Option<Move>, Failure> {
        let Some(spell) = self.spell.take() else {
            return Ok(None);
        };
        let mut ray = Ray::new(state, proposal, spell.order);
        let length = match self.reach > NEAR && self.is_dear() {
            true => ray.search(&LineSearch::wolfe().max_trials(MAX_TRIALS))?,
            false => ray.try_full_step()?,
        };
        let Some(length) = length else {
            return Ok(None);
        };
        self.history.learn(&state.iterate, &state.trial);
        // A trial that brought a Hessian has displaced the one that the model was made from.
        self.spell = (spell.order == Order::Gradient).then_some(Spell {
            steps: spell.steps + 1,
            distance: spell.distance + length * self.reach,
            last_decrement: proposal.decrement,
            ..spell
        });
        state.progress.expect_cheap_step(self.reach);
        Ok(Some(proposal.taken_to(length)))
    }
}

/// How far the proposed step goes, beside the whole point or beside the fall so far, whichever is more.
fn reach(state: &State<'_>, model: &dyn Inverse, proposal: Proposal) -> f64 {
    let (mut step, mut point) = (0.0, 0.0);
    for (index, (diagonal, entry)) in model.diagonal().iter().zip(&state.direction).enumerate() {
        step += diagonal * entry * entry;
        point += diagonal * state.iterate.scale(index).powi(2);
    }
    let share = proposal.decrement / (state.fall() + proposal.decrement);
    share.max(step / point).sqrt()
}
