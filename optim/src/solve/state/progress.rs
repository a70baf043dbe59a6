//! What the path so far says: that it is direct, or that it runs away.

use super::Iterate;
use super::drift::Drift;
use crate::linalg::larger;
use crate::solve::failure::Failure;
use crate::solve::thresholds::{EXTREME, FAR, FEW_VARIABLES, SHORT_STEP};

/// Full steps that converge quadratically are done well within this many.
const DIRECT_STEPS: usize = 12;
/// Quadratic convergence gains ten digits, and is seen to stall, within this many.
const BRISK_STEPS: usize = 8;
/// A drift that has carried a variable to this many times its start explains a run that cannot go on.
const DRIFT_GROWTH: f64 = 1e3;
/// A run that has taken this many steps, and carried both the value and a variable far, is on a slope
/// too long for rounding to let it reach an extreme.
const PLUNGE_STEPS: usize = 500;
/// A value this low is on its way to overflow.
const BOTTOM: f64 = -1e300;

pub struct Progress {
    pub start: Vec<f64>,
    pub start_value: f64,
    pub steps: usize,
    pub drift: Drift,
    all_steps_full: bool,
    last_value: f64,
    /// Steps in a row that have added next to nothing to the fall.
    late_steps: usize,
    /// No variable gets this large on the way to a minimum.
    ceiling: f64,
}

impl Progress {
    pub fn new(start: Vec<f64>) -> Self {
        Self {
            ceiling: ceiling(&start),
            start,
            start_value: f64::NAN,
            steps: 0,
            drift: Drift::default(),
            all_steps_full: true,
            last_value: f64::NAN,
            late_steps: 0,
        }
    }

    #[inline]
    pub fn record(&mut self, iterate: &Iterate, is_full: bool) {
        self.steps += 1;
        self.all_steps_full &= is_full;
        let value = iterate.point.value;
        let is_late = self.last_value - value < SHORT_STEP * (self.start_value - value);
        (self.last_value, self.late_steps) = (value, if is_late { self.late_steps + 1 } else { 0 });
        self.drift.record(&iterate.point.x);
    }

    /// For a method whose steps do not depend on the variables' units, and so may rightly be huge.
    pub fn lift_ceiling(&mut self) {
        self.ceiling = f64::INFINITY;
    }

    /// Sets the ceiling by the iterate, if it was lifted.
    pub fn restore_ceiling(&mut self, iterate: &Iterate) {
        if self.ceiling == f64::INFINITY {
            self.ceiling = ceiling(&iterate.point.x);
        }
    }

    /// Whether the run went straight to its end, and so met no turn to get wrong.
    pub fn is_direct(&self) -> bool {
        self.all_steps_full && self.steps <= DIRECT_STEPS
    }

    /// Whether the value settled as it does at a minimum. Along a tail it takes a step for each digit or less.
    pub fn has_ended_briskly(&self) -> bool {
        self.late_steps <= BRISK_STEPS
    }

    /// How many times its starting magnitude a variable has. One that started at zero, or next to it
    /// among many others, is measured against those.
    pub fn growth(&self, iterate: &Iterate, index: usize) -> f64 {
        let mut start = self.start[index].abs();
        if self.start.len() > FEW_VARIABLES {
            let typical = self
                .start
                .iter()
                .skip(index.saturating_sub(FEW_VARIABLES / 2))
                .take(FEW_VARIABLES);
            start = larger(
                start,
                typical.map(|x| x.abs()).sum::<f64>() / FEW_VARIABLES as f64,
            );
        }
        iterate.point.x[index].abs() / if start == 0.0 { 1.0 } else { start }
    }

    /// The variable that has long been drifting outwards, if any has.
    pub fn drifter(&self, iterate: &Iterate) -> Option<usize> {
        (self.drift).leader(iterate, |index| self.growth(iterate, index) > DRIFT_GROWTH)
    }

    /// Fails if the run has diverged beyond doubt.
    #[inline]
    pub fn check_divergence(&self, iterate: &Iterate) -> Result<(), Failure> {
        let value = iterate.point.value;
        if value < BOTTOM && self.start_value > BOTTOM {
            return Err(Failure::Bottomless);
        }
        let mut runaway = iterate.point.x.iter().position(|x| x.abs() > self.ceiling);
        if self.steps >= PLUNGE_STEPS && value < -FAR * larger(1.0, self.start_value.abs()) {
            runaway = runaway.or((self.drift).leader(iterate, |i| self.growth(iterate, i) > FAR));
        }
        match runaway {
            Some(_) if value > self.start_value => Err(Failure::Diverged),
            Some(index) => Err(Failure::Runaway(index)),
            None => Ok(()),
        }
    }
}

fn ceiling(x: &[f64]) -> f64 {
    EXTREME * x.iter().map(|x| x.abs()).fold(1.0, larger)
}
