//! What the path so far says: that it is direct, or that it runs away.

use super::drift::Drift;
use super::{Function, Iterate};
use crate::linalg::larger;
use crate::solve::failure::Failure;
use crate::solve::thresholds::{
    EXTREME, FAR, FEW_VARIABLES, GROWN, HALF_PRECISION, LONG_STEP, SHORT_STEP,
};

/// Full steps that converge quadratically are done well within this many.
const DIRECT_STEPS: usize = 12;
/// Quadratic convergence gains ten digits, and is seen to stall, within this many.
const BRISK_STEPS: usize = 8;
/// A drift that has carried a variable to this many times its start explains a run that cannot go on.
const DRIFT_GROWTH: f64 = 1e3;
/// While the slope of an exponential tail dies from half precision to rounding, its variable grows by
/// far more than this fraction.
const AT_REST: f64 = 0.02;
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
    /// How many of the steps were on an old Hessian, and the length of the next if it is.
    cheap_steps: usize,
    next_cheap_step: Option<f64>,
    last_value: f64,
    /// Steps in a row that have added next to nothing to the fall.
    late_steps: usize,
    /// Among many variables, the point at which the value last fell by a share that matters; empty
    /// while it still does.
    settled_at: Vec<f64>,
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
            cheap_steps: 0,
            next_cheap_step: None,
            last_value: f64::NAN,
            late_steps: 0,
            settled_at: Vec::new(),
        }
    }

    /// Takes in a step from the `previous` point.
    #[inline]
    pub fn record(&mut self, previous: &[f64], iterate: &Iterate, is_full: bool) {
        self.steps += 1;
        self.all_steps_full &= is_full;
        let value = iterate.point.value;
        let (gain, fall) = (self.last_value - value, self.start_value - value);
        let has_settled = gain < HALF_PRECISION * fall;
        if !has_settled {
            self.settled_at.clear();
        } else if self.settled_at.is_empty() && previous.len() > FEW_VARIABLES {
            self.settled_at.extend_from_slice(previous);
        }
        let cheap = self.next_cheap_step.take();
        self.cheap_steps += usize::from(cheap.is_some());
        // Cheap steps converge less fast than Newton's, but on a tail they stay long.
        let weight = usize::from(cheap.is_none_or(|length| length > LONG_STEP));
        self.late_steps = if gain < SHORT_STEP * fall {
            self.late_steps + weight
        } else {
            0
        };
        self.last_value = value;
        self.drift.record(&iterate.point.x);
    }

    /// Notes that the next step, of this relative `length`, is on an old Hessian.
    pub fn expect_cheap_step(&mut self, length: f64) {
        self.next_cheap_step = Some(length);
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
        self.all_steps_full && self.steps - self.cheap_steps <= DIRECT_STEPS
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

    /// Whether one of many variables may have led the run out along a valley that only looks level: it
    /// has grown, and either very far or on after the value had settled. A symmetry moves nothing.
    /// A fit can go far along a valley in one step, so there growth is enough.
    pub fn may_lead_valley(
        &self,
        iterate: &Iterate,
        index: usize,
        function: &Function<'_>,
    ) -> bool {
        let x = iterate.point.x[index];
        let has_rested = matches!(function, Function::Scalar(_))
            && (self.settled_at.get(index))
                .is_some_and(|before| (x - before).abs() <= AT_REST * x.abs());
        self.growth(iterate, index) > if has_rested { DRIFT_GROWTH } else { GROWN }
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
