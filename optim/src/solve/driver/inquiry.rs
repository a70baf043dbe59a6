//! Puts the examination of a point together with the long view of it, and keeps what is left to follow up.

use crate::solve::certify::{AtKinks, Doubts, Verdict, examine};
use crate::solve::failure::Failure;
use crate::solve::hessian::Form;
use crate::solve::mechanism::Mechanism;
use crate::solve::profile::{self, Finding};
use crate::solve::state::State;
use crate::solve::thresholds::LONG_STEP;

/// Examinations after which a run is taken to be creeping along a kink.
const MAX_AT_KINKS: usize = 30;

/// What the last run left to follow up.
pub enum Lead {
    /// It ended in an examination, on a Hessian of this form.
    Doubts(Doubts, Form),
    /// It followed a valley to infinity, which comes back at this point.
    FarSide(Vec<f64>),
}

/// How far from an end the function is looked at.
#[derive(Clone, Copy)]
pub enum View {
    /// The long view is left as a lead, since another run may yet do better.
    Short,
    Long,
}

pub struct Inquiry {
    at_kinks: AtKinks,
    pub lead: Option<Lead>,
    /// The least value that other runs have seen.
    pub earlier_best: f64,
}

impl Inquiry {
    pub fn new(at_kinks: AtKinks) -> Self {
        Self {
            at_kinks,
            lead: None,
            earlier_best: f64::INFINITY,
        }
    }

    /// Judges the iterate, after so many `earlier` examinations in the same run.
    #[cold]
    pub fn judge(
        &mut self,
        state: &mut State<'_>,
        form: Form,
        earlier: usize,
        view: View,
    ) -> Result<Verdict, Failure> {
        let mut doubts = Doubts::default();
        let verdict = examine(state, form, earlier, &mut doubts);
        // Only a run that may end on a kink has anything to gain by creeping along one.
        match (doubts.obstacle, self.at_kinks) {
            (Some(Failure::Kink), AtKinks::Accept) => {}
            (Some(obstacle), _) if earlier >= MAX_AT_KINKS => return Err(obstacle),
            _ => {}
        }
        let (Ok(Verdict::Minimum(_))
        | Err(Failure::Stall | Failure::Fading(_) | Failure::Kink | Failure::Edge)) = verdict
        else {
            return verdict;
        };
        // A point where the slopes are rounding error can hold a run up, though it has seen better.
        let value = state.iterate.point.value;
        let margin = LONG_STEP * value.abs() + doubts.noise / LONG_STEP;
        if verdict.is_err() && state.objective.best_value < self.earlier_best.min(value - margin) {
            state.trial.x.copy_from_slice(&state.objective.best_x);
            return Ok(Verdict::Lower);
        }
        match view {
            View::Short => self.lead = Some(Lead::Doubts(doubts, form)),
            View::Long if self.finds_lower(state, form, &doubts)? => return Ok(Verdict::Lower),
            View::Long => {}
        }
        verdict
    }

    /// Takes the long view. If it finds a lower point, that is the state's trial.
    pub fn finds_lower(
        &mut self,
        state: &mut State<'_>,
        form: Form,
        doubts: &Doubts,
    ) -> Result<bool, Failure> {
        self.is_lower(profile::resolve(state, form, doubts)?)
    }

    /// The same along the floor of the valley in which a long run is creeping. Unless the run
    /// `accelerates`, only one that drifts outwards is followed.
    #[cold]
    pub fn leap(
        &mut self,
        state: &mut State<'_>,
        form: Form,
        accelerates: bool,
    ) -> Result<bool, Failure> {
        let State {
            progress, iterate, ..
        } = &*state;
        let fastest = || {
            progress
                .drift
                .longest(iterate)
                .filter(|_| accelerates && state.is_small())
        };
        let Some(leader) = progress
            .drifter(iterate)
            .or_else(fastest)
            .filter(|_| Mechanism::FloorLeap.is_on())
        else {
            return Ok(false);
        };
        let factor = progress.drift.factor(iterate, leader);
        self.is_lower(profile::leap(state, form, leader, factor)?)
    }

    fn is_lower(&mut self, finding: Finding) -> Result<bool, Failure> {
        match finding {
            Finding::Nothing | Finding::Unresolved => Ok(false),
            Finding::Lower => Ok(true),
            Finding::Endless { failure, far_side } => {
                self.lead = far_side.map(Lead::FarSide);
                Err(failure)
            }
        }
    }
}
