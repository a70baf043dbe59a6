//! Secants, and the BFGS estimate of the inverse Hessian that the last few of them make.

use std::collections::VecDeque;

use crate::base::evaluator::LARGEST_DENSE;
use crate::base::pool::Pooled;
use crate::linalg::{add_scaled, dot, weighted_dot};
use crate::solve::state::{Evaluation, Iterate};
use crate::solve::thresholds::NO_CURVATURE;

/// A step, and the change in gradient over it.
#[derive(Default)]
pub struct Secant {
    pub step: Vec<f64>,
    pub change: Vec<f64>,
    /// Their inner product.
    pub curvature: f64,
    /// Carried from the first loop of `apply` to the second.
    share: f64,
}

impl Secant {
    /// Measures among the variables that are free at `from`. False unless the function curves upwards.
    pub fn measure(&mut self, from: &Iterate, to: &Evaluation) -> bool {
        let difference = |target: &mut Vec<f64>, new: &[f64], old: &[f64]| {
            target.clear();
            target.extend(new.iter().zip(old).map(|(new, old)| new - old));
        };
        difference(&mut self.step, &to.x, &from.point.x);
        difference(&mut self.change, &to.gradient, &from.point.gradient);
        from.active.mask(&mut self.change);
        self.curvature = dot(&self.step, &self.change);
        self.curvature.is_normal()
            && self.curvature > NO_CURVATURE * dot(&self.step, &from.descent).abs()
    }
}

pub struct History {
    /// Oldest first.
    secants: VecDeque<Secant>,
    capacity: usize,
    /// Buffers to use again, in this solve or the thread's next.
    spare: Option<Pooled<Vec<Secant>>>,
}

impl Default for History {
    fn default() -> Self {
        Self::new(Self::DEFAULT_LENGTH)
    }
}

impl Drop for History {
    fn drop(&mut self) {
        self.clear();
        if let Some(spare) = &mut self.spare {
            spare.retain(|secant| secant.step.capacity() <= LARGEST_DENSE);
        }
    }
}

impl History {
    /// More secants seldom save enough iterations to pay for themselves.
    pub const DEFAULT_LENGTH: usize = 8;

    pub fn new(capacity: usize) -> Self {
        Self {
            secants: VecDeque::new(),
            capacity,
            spare: None,
        }
    }

    pub fn clear(&mut self) {
        if let Some(spare) = &mut self.spare {
            spare.extend(self.secants.drain(..));
        }
    }

    /// What scales a diagonal first estimate to the curvature along the latest step.
    pub fn scaling(&self, initial: &[f64]) -> f64 {
        self.secants.back().map_or(1.0, |latest| {
            latest.curvature / weighted_dot(&latest.change, initial, &latest.change)
        })
    }

    /// Multiplies `vector` by the estimate, with the two-loop recursion round a first one.
    pub fn apply(&mut self, vector: &mut [f64], initial: impl FnOnce(&mut [f64])) {
        for secant in self.secants.iter_mut().rev() {
            secant.share = dot(&secant.step, vector) / secant.curvature;
            add_scaled(vector, -secant.share, &secant.change);
        }
        initial(vector);
        for secant in &self.secants {
            let share = secant.share - dot(&secant.change, vector) / secant.curvature;
            add_scaled(vector, share, &secant.step);
        }
    }

    /// Takes in a step, unless [`Secant::measure`] is false.
    pub fn learn(&mut self, from: &Iterate, to: &Evaluation) -> bool {
        let spare = self.spare.get_or_insert_with(Pooled::take);
        let mut secant = spare.pop().unwrap_or_default();
        let is_convex = secant.measure(from, to);
        if !is_convex {
            spare.push(secant);
            return false;
        }
        if self.secants.len() == self.capacity {
            spare.extend(self.secants.pop_front());
        }
        self.secants.push_back(secant);
        true
    }
}
