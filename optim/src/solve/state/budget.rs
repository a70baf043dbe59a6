//! The count of iterations and evaluations, against their limits.

use std::time::Instant;

use crate::solve::failure::Failure;
use crate::solve::limits::Limits;

pub struct Budget {
    pub limits: Limits,
    pub iterations: usize,
    pub evaluations: usize,
    iteration_limit: usize,
    deadline: Option<Instant>,
    /// The start is evaluated however short the time, so that there is a best point.
    has_started: bool,
}

impl Budget {
    /// Starts the clock.
    pub fn new(limits: Limits, dimension: usize) -> Self {
        Self {
            limits,
            iterations: 0,
            evaluations: 0,
            iteration_limit: limits.iterations_for(dimension),
            deadline: (limits.time).and_then(|limit| Instant::now().checked_add(limit)),
            has_started: false,
        }
    }

    /// Counts an evaluation that is about to be made.
    #[inline]
    pub fn spend(&mut self) -> Result<(), Failure> {
        if self.evaluations >= self.limits.evaluations {
            return Err(Failure::EvaluationLimit);
        }
        if self.has_started && self.deadline.is_some_and(|end| Instant::now() >= end) {
            return Err(Failure::TimeLimit);
        }
        self.has_started = true;
        self.evaluations += 1;
        Ok(())
    }

    #[inline]
    pub fn allows_iteration(&self) -> bool {
        self.iterations < self.iteration_limit
    }

    /// Allows so many more `iterations`, unless the user set the limit.
    pub fn renew(&mut self, iterations: usize) {
        if self.limits.iterations.is_none() {
            self.iteration_limit = self.iterations + iterations;
        }
    }
}
