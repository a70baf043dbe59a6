//! The BFGS estimate of the inverse Hessian, as the last few steps.

use std::collections::VecDeque;
use std::mem::swap;

use crate::linalg::{add_scaled, dot, weighted_dot};

pub struct History {
    /// Oldest first.
    pairs: VecDeque<Pair>,
    capacity: usize,
    /// Scales the initial diagonal to the curvature along the latest step.
    factor: f64,
}

#[derive(Default)]
struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
    /// Carried from the first loop of `apply` to the second.
    share: f64,
}

impl History {
    pub fn new(capacity: usize) -> Self {
        Self {
            pairs: VecDeque::new(),
            capacity,
            factor: 1.0,
        }
    }

    pub fn clear(&mut self) {
        self.pairs.clear();
        self.factor = 1.0;
    }

    /// Multiplies `vector` by the estimate, with the two-loop recursion.
    pub fn apply(&mut self, initial: &[f64], vector: &mut [f64]) {
        for pair in self.pairs.iter_mut().rev() {
            pair.share = dot(&pair.step, vector) / pair.curvature;
            add_scaled(vector, -pair.share, &pair.change);
        }
        for (entry, initial) in vector.iter_mut().zip(initial) {
            *entry *= self.factor * initial;
        }
        for pair in &self.pairs {
            let share = pair.share - dot(&pair.change, vector) / pair.curvature;
            add_scaled(vector, share, &pair.step);
        }
    }

    /// Takes in a step and its change in gradient, handing back the oldest pair's buffers.
    pub fn update(
        &mut self,
        initial: &[f64],
        step: &mut Vec<f64>,
        change: &mut Vec<f64>,
        curvature: f64,
    ) {
        self.factor = curvature / weighted_dot(change, initial, change);
        let full = self.pairs.len() == self.capacity;
        let oldest = if full { self.pairs.pop_front() } else { None };
        let mut pair = oldest.unwrap_or_default();
        swap(&mut pair.step, step);
        swap(&mut pair.change, change);
        pair.curvature = curvature;
        self.pairs.push_back(pair);
    }
}
