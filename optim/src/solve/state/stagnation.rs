//! Notices when neither the value nor the decrement has fallen for some time, or the steps crawl.

use super::{Proposal, State};
use crate::solve::thresholds::{CLEAR_OF_ROUNDING, FUTILE_ATTEMPTS, LONG_STEP, SHORT_STEP};

/// A decrement counts as progress if it is below this fraction of the least so far.
const CONTRACTION: f64 = 0.75;
/// Steps without progress that end a run. Long steps get more: under a large constant the value
/// shows nothing, and the decrement does not fall steadily until the end.
const IDLE_STEPS: usize = 3;
const IDLE_LONG_STEPS: usize = 20;

pub struct Stagnation {
    least_value: f64,
    least_decrement: f64,
    idle_steps: usize,
    crawling_steps: usize,
}

impl Default for Stagnation {
    fn default() -> Self {
        Self {
            least_value: f64::INFINITY,
            least_decrement: f64::INFINITY,
            idle_steps: 0,
            crawling_steps: 0,
        }
    }
}

impl Stagnation {
    /// Takes in the step proposed at the iterate, and says whether to give up. A step rule that
    /// `is_blind` may well go uphill on the way, so it is stopped only once its steps are short.
    #[inline]
    pub fn rules_out(&mut self, state: &State<'_>, proposal: Proposal, is_blind: bool) -> bool {
        self.record(state, proposal);
        let is_long = proposal.relative > LONG_STEP;
        self.idle_steps >= if is_long { IDLE_LONG_STEPS } else { IDLE_STEPS }
            && !(is_blind && proposal.relative > SHORT_STEP)
    }

    /// Takes in whether a line search had to cut its step to almost nothing.
    #[inline]
    pub fn record_search(&mut self, crawls: bool) {
        self.crawling_steps = if crawls { self.crawling_steps + 1 } else { 0 };
    }

    #[inline]
    pub fn is_crawling(&self) -> bool {
        self.crawling_steps >= FUTILE_ATTEMPTS
    }

    #[inline]
    fn record(&mut self, state: &State<'_>, proposal: Proposal) {
        let value = state.iterate.point.value;
        let mut least_fall = state.noise() + CLEAR_OF_ROUNDING * value.abs();
        // A short step that gains this little is creeping through a singular minimum.
        if proposal.relative <= LONG_STEP {
            least_fall += CLEAR_OF_ROUNDING.powi(2) * state.fall();
        }
        if value < self.least_value - least_fall
            || proposal.decrement < CONTRACTION * self.least_decrement
        {
            self.least_value = value.min(self.least_value);
            self.least_decrement = proposal.decrement;
            self.idle_steps = 0;
        } else {
            self.idle_steps += 1;
        }
    }
}
