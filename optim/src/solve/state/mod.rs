//! What every method, acceleration and check works on.

mod active_set;
mod budget;
mod buffers;
mod drift;
mod iterate;
pub mod noise;
mod objective;
mod observer;
mod progress;
mod proposal;
mod stagnation;

use std::mem::{replace, swap};

use super::failure::Failure;
use super::limits::Limits;
use super::thresholds::{FEW_VARIABLES, ROUNDING};
use crate::base::bounds::{Interval, Region};
use crate::linalg::{dot, larger};
pub use active_set::ActiveSet;
pub use budget::Budget;
use buffers::Buffers;
pub use iterate::Iterate;
pub use objective::{Evaluation, Function, Objective, Order, Residuals, SparseResiduals};
pub(crate) use observer::Observer;
pub use observer::{Iteration, Phase};
pub use progress::Progress;
pub use proposal::{Definiteness, Move, Proposal};
pub use stagnation::Stagnation;

/// The state of a search for a minimum.
pub struct State<'a> {
    pub objective: Objective<'a>,
    pub iterate: Iterate,
    /// The last point tried, which [`accept`](Self::accept) makes the iterate.
    pub trial: Evaluation,
    pub direction: Vec<f64>,
    pub progress: Progress,
    /// The relative step at which the search has converged.
    pub tolerance: f64,
    buffers: Buffers,
}

/// The part of a state that belongs to one run, while another is under way.
pub struct Search {
    iterate: Iterate,
    progress: Progress,
    measured_noise: f64,
}

impl<'a> State<'a> {
    /// A search from `start`, which has yet to be evaluated.
    #[inline]
    pub fn new(
        mut objective: Objective<'a>,
        start: Vec<f64>,
        region: Option<Region>,
        tolerance: f64,
    ) -> Self {
        let mut buffers = Buffers::take();
        objective.best_x = buffers.copy_of(&start);
        Self {
            objective,
            trial: Evaluation::pending(buffers.copy_of(&start), &mut buffers),
            direction: buffers.copy_of(&start),
            progress: Progress::new(buffers.copy_of(&start)),
            iterate: Iterate::new(start, region, &mut buffers),
            tolerance,
            buffers,
        }
    }

    /// Evaluates the start.
    pub fn begin(&mut self, order: Order) -> Result<(), Failure> {
        self.objective.evaluate(&mut self.iterate.point, order)?;
        self.begin_evaluated()
    }

    /// For a method that has evaluated the start in its own way.
    pub fn begin_evaluated(&mut self) -> Result<(), Failure> {
        let value = self.iterate.point.value;
        if !value.is_finite() {
            return Err(Failure::UndefinedStart(value));
        }
        self.progress.start_value = value;
        self.iterate.admit_tiny_scales();
        self.iterate.refresh();
        Ok(())
    }

    /// Goes to a new `start`, keeping the counts and the best point. Returns the search so far.
    pub fn restart(&mut self, start: Vec<f64>) -> Search {
        let region = self.iterate.active.region().cloned();
        let fresh = self.search_from(start, region);
        self.resume(fresh)
    }

    /// Takes up another `search`, and returns the present one.
    pub fn resume(&mut self, search: Search) -> Search {
        Search {
            iterate: replace(&mut self.iterate, search.iterate),
            progress: replace(&mut self.progress, search.progress),
            measured_noise: replace(&mut self.objective.measured_noise, search.measured_noise),
        }
    }

    fn search_from(&mut self, start: Vec<f64>, region: Option<Region>) -> Search {
        Search {
            progress: Progress::new(start.clone()),
            iterate: Iterate::new(start, region, &mut self.buffers),
            measured_noise: 0.0,
        }
    }

    /// Runs `work` on a search of its own from `start`, in which the variable `held` stays put.
    pub fn holding<R>(
        &mut self,
        start: Vec<f64>,
        held: usize,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let mut intervals = self.iterate.active.intervals().to_vec();
        intervals.resize(start.len(), Interval::from(..));
        intervals[held] = Interval::from(start[held]..=start[held]);
        let mut inner = self.search_from(start, Some(Region { intervals }));
        inner.iterate.take_scales_from(&self.iterate);
        let outer = self.resume(inner);
        let result = work(self);
        self.resume(outer);
        result
    }

    pub fn dimension(&self) -> usize {
        self.direction.len()
    }

    pub fn limits(&self) -> &Limits {
        &self.objective.budget.limits
    }

    /// Whether Newton steps cost about as little as any others.
    pub fn is_small(&self) -> bool {
        let n = self.dimension();
        n <= FEW_VARIABLES && 2 * n * n <= self.limits().entries()
    }

    /// The error in the value at the iterate.
    #[inline]
    pub fn noise(&self) -> f64 {
        larger(
            ROUNDING * self.iterate.point.value.abs(),
            self.objective.measured_noise,
        )
    }

    /// How far the value has fallen since the start.
    #[inline]
    pub fn fall(&self) -> f64 {
        self.progress.start_value - self.iterate.point.value
    }

    /// Makes sure that the objective's Hessian is the one at the iterate.
    #[inline]
    pub fn expand(&mut self) -> Result<(), Failure> {
        if !self.objective.is_expanded_at(&self.iterate.point) {
            let value = self
                .objective
                .evaluate(&mut self.iterate.point, Order::Hessian)?;
            if !value.is_finite() {
                return Err(Failure::Stall);
            }
            self.iterate.refresh();
        }
        Ok(())
    }

    /// Keeps the direction from leaving the box at once, and measures it.
    #[inline]
    pub fn propose(&mut self, definiteness: Definiteness) -> Proposal {
        let iterate = &self.iterate;
        iterate
            .active
            .project(&iterate.point.x, &mut self.direction);
        Proposal {
            definiteness,
            decrement: dot(&iterate.descent, &self.direction),
            relative: iterate.relative_change(&self.direction),
        }
    }

    /// Evaluates the trial with one variable moved to `place`, within the box. Returns the change in value.
    pub fn rise_with(&mut self, index: usize, place: f64, order: Order) -> Result<f64, Failure> {
        self.trial.x.copy_from_slice(&self.iterate.point.x);
        self.trial.x[index] = place;
        self.iterate.active.clamp(&mut self.trial.x);
        Ok(self.objective.evaluate(&mut self.trial, order)? - self.iterate.point.value)
    }

    /// Makes the direction the step from the iterate to the trial.
    #[inline]
    pub fn aim_at_trial(&mut self) {
        let ends = self.trial.x.iter().zip(&self.iterate.point.x);
        for (entry, (to, from)) in self.direction.iter_mut().zip(ends) {
            *entry = to - from;
        }
    }

    /// The move to a lower point that a probe has left in the trial.
    pub fn escape(&mut self) -> Result<Move, Failure> {
        if !self
            .objective
            .evaluate(&mut self.trial, Order::Hessian)?
            .is_finite()
        {
            return Err(Failure::Stall);
        }
        self.aim_at_trial();
        Ok(Move {
            phase: Some(Phase::Escape),
            ..Move::FULL
        })
    }

    /// Moves to the trial.
    #[inline]
    pub fn accept(&mut self, step: Move) {
        self.objective.budget.iterations += 1;
        self.advance(step);
    }

    /// The same, for a step that is not one of the run's iterations.
    #[inline]
    pub fn advance(&mut self, step: Move) {
        swap(&mut self.iterate.point, &mut self.trial);
        self.iterate.refresh();
        let is_full = step.length == 1.0 && step.phase != Some(Phase::Escape);
        self.progress.record(&self.trial.x, &self.iterate, is_full);
    }
}

impl Drop for State<'_> {
    /// As many vectors go back as were taken; the iterate's `x` is the caller's.
    fn drop(&mut self) {
        let vectors = [
            &mut self.objective.best_x,
            &mut self.trial.x,
            &mut self.trial.gradient,
            &mut self.direction,
            &mut self.progress.start,
            &mut self.iterate.point.gradient,
            &mut self.iterate.descent,
            &mut self.iterate.magnitudes,
        ];
        vectors
            .into_iter()
            .for_each(|vector| self.buffers.recycle(vector));
    }
}
