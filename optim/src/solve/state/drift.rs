//! Notices variables that keep moving outwards, as they do where there is no minimum.

use super::Iterate;
use crate::solve::mechanism::Mechanism;
use crate::solve::thresholds::LONG_STEP;

/// Steps between the checkpoints that are compared.
const WINDOW: usize = 16;
/// A variable that shrinks to less than this fraction over a window has turned back.
const TURNED_BACK: f64 = 0.9;
/// A drift has lasted for at least this many windows.
const LEAST_WINDOWS: usize = 3;
/// Like each later one, it is the last step of a window.
const FIRST_MILESTONE: usize = 8 * WINDOW - 1;

#[derive(Default)]
pub struct Drift {
    steps: usize,
    /// The point at the end of the last window.
    checkpoint: Vec<f64>,
    /// For each variable, the windows over which it has moved outwards since it last turned back.
    outward: Vec<usize>,
}

impl Drift {
    #[inline]
    pub fn record(&mut self, x: &[f64]) {
        self.steps += 1;
        if !self.steps.is_multiple_of(WINDOW) || self.steps == WINDOW {
            return;
        }
        self.outward.resize(x.len(), 0);
        for ((count, before), now) in self.outward.iter_mut().zip(&self.checkpoint).zip(x) {
            match now / before {
                ratio if ratio > 1.0 + LONG_STEP => *count += 1,
                ratio if ratio >= TURNED_BACK => {}
                _ => *count = 0,
            }
        }
        x.clone_into(&mut self.checkpoint);
    }

    /// Where the window began, if the next step is its last and the run is long enough to drift.
    #[inline]
    pub fn closing_window(&self) -> Option<&[f64]> {
        let is_closing = self.steps % WINDOW == WINDOW - 1 && self.steps / WINDOW > LEAST_WINDOWS;
        is_closing.then_some(&self.checkpoint[..])
    }

    /// Whether the run is long, and twice as long as at the last milestone.
    #[inline]
    pub fn is_milestone(&self) -> bool {
        self.steps >= FIRST_MILESTONE && (self.steps + 1).is_power_of_two()
    }

    /// By how much a variable has been multiplied in this window.
    pub fn factor(&self, iterate: &Iterate, index: usize) -> f64 {
        iterate.point.x[index] / self.checkpoint[index]
    }

    /// The free variable that has changed by the greatest factor in this window, without changing sign.
    pub fn longest(&self, iterate: &Iterate) -> Option<usize> {
        let change = |&index: &usize| self.factor(iterate, index).ln().abs();
        iterate
            .free()
            .filter(|index| change(index).is_normal())
            .max_by(|a, b| change(a).total_cmp(&change(b)))
    }

    /// Of the variables that `has_grown` picks and no bound will stop, the one that has drifted longest.
    pub fn leader(&self, iterate: &Iterate, has_grown: impl Fn(usize) -> bool) -> Option<usize> {
        let is_unbounded = |index: usize| {
            let interval = iterate.active.intervals().get(index);
            interval.is_none_or(|interval| interval.ahead(iterate.point.x[index]).is_infinite())
        };
        (0..self.outward.len())
            .filter(|&i| self.outward[i] >= LEAST_WINDOWS && is_unbounded(i) && has_grown(i))
            .max_by_key(|&index| self.outward[index])
            .filter(|_| Mechanism::DriftDetection.is_on())
    }
}
