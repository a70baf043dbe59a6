//! Looking at the objective around the iterate, along one direction at a time.

use std::ops::Range;

use crate::linalg::{Pseudorandom, dot, larger, weighted_dot};
use crate::solve::failure::Failure;
use crate::solve::hessian::Model;
use crate::solve::state::{Evaluation, Iterate, Objective, Order, Progress, State};
use crate::solve::thresholds::{CLEAR_OF_ROUNDING, EXTREME, SHORT_STEP, TINY_STEP};

/// The ratio between lengths in a walk: small enough not to step over a dip.
pub const STRIDE: f64 = 4.0;
/// A walk ends at this multiple of the variables' scale.
const LAST_LENGTH: f64 = 1e3;
/// The most directions of one kind to probe.
pub const MAX_DIRECTIONS: usize = 12;

pub struct Probe<'p, 'f> {
    pub objective: &'p mut Objective<'f>,
    pub iterate: &'p Iterate,
    pub progress: &'p Progress,
    /// The last point visited.
    pub point: &'p mut Evaluation,
    /// The Hessian at the iterate, ready for inverse iteration.
    pub model: &'p mut Model,
    /// Changes in value up to this size mean nothing.
    pub noise: f64,
    /// The most curvature that any free variable has across its scale.
    pub greatest_curvature: f64,
    pub random: Pseudorandom,
}

/// What the function does along a direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Walk {
    /// It falls; the probe stands at the lowest point found.
    Falls,
    /// It stays level up to this length, where it rises, ends or meets the bounds.
    Rises(f64),
    /// It never changes, as far as the walk or the bounds go.
    Level,
}

impl<'p, 'f> Probe<'p, 'f> {
    pub fn new(state: &'p mut State<'f>, model: &'p mut Model, noise: f64) -> Self {
        let mut probe = Self {
            objective: &mut state.objective,
            iterate: &state.iterate,
            progress: &state.progress,
            point: &mut state.trial,
            model,
            noise,
            greatest_curvature: 0.0,
            random: Pseudorandom::default(),
        };
        let curvatures = probe
            .iterate
            .free()
            .map(|index| probe.scaled_curvature(index));
        probe.greatest_curvature = curvatures.fold(0.0, larger);
        probe
    }

    /// How far the value has fallen since the start.
    pub fn fall(&self) -> f64 {
        self.progress.start_value - self.iterate.point.value
    }

    /// The curvature that a variable has across its scale.
    pub fn scaled_curvature(&self, index: usize) -> f64 {
        self.model.diagonal()[index] * self.iterate.scale(index).powi(2)
    }

    /// The curvature to expect along `direction` if its variables were not coupled.
    pub fn diagonal_along(&self, direction: &[f64]) -> f64 {
        weighted_dot(direction, self.model.diagonal(), direction)
    }

    pub fn curvature_along(&mut self, direction: &[f64]) -> f64 {
        let mut product = vec![0.0; direction.len()];
        self.objective.curvature().multiply(direction, &mut product);
        self.iterate.active.mask(&mut product);
        dot(direction, &product)
    }

    /// Whether some variable has next to no curvature of its own.
    pub fn has_dead_variable(&self) -> bool {
        let least = CLEAR_OF_ROUNDING * self.greatest_curvature;
        (self.iterate.free()).any(|index| self.scaled_curvature(index) <= least)
    }

    /// A mixture of the directions of least curvature, in no pattern.
    pub fn flattest_direction(&mut self) -> Vec<f64> {
        if let Some(direction) = self.model.take_flat_direction() {
            return direction;
        }
        let entry = |&diagonal: &f64| {
            if diagonal > 0.0 {
                self.random.draw() / diagonal.sqrt()
            } else {
                0.0
            }
        };
        let mut direction: Vec<f64> = self.model.diagonal().iter().map(entry).collect();
        (self.model).inverse_iteration(self.objective.curvature(), self.iterate, &mut direction);
        direction
    }

    /// One variable's scale, along its axis.
    pub fn axis(&self, index: usize) -> Vec<f64> {
        let mut direction = vec![0.0; self.iterate.dimension()];
        direction[index] = self.iterate.scale(index);
        direction
    }

    /// A direction with a share in each of `variables`, in no pattern.
    pub fn mixture(&mut self, variables: impl Iterator<Item = usize>) -> Vec<f64> {
        let mut direction = vec![0.0; self.iterate.dimension()];
        for index in variables {
            direction[index] = self.iterate.scale(index) * self.random.draw();
        }
        direction
    }

    /// `direction` in the free variables, scaled so that length 1 moves one of them by its scale and
    /// none by more. `None` if it is zero or not finite.
    pub fn normalized(&self, mut direction: Vec<f64>) -> Option<Vec<f64>> {
        self.iterate.active.mask(&mut direction);
        let largest = self.iterate.scaled_length(&direction);
        direction.iter_mut().for_each(|entry| *entry /= largest);
        direction
            .iter()
            .all(|entry| entry.is_finite())
            .then_some(direction)
    }

    /// The change in value at `length` along `direction`.
    pub fn rise(&mut self, length: f64, direction: &[f64], order: Order) -> Result<f64, Failure> {
        self.iterate.advance(length, direction, &mut self.point.x);
        Ok(self.objective.evaluate(self.point, order)? - self.iterate.point.value)
    }

    /// The slope along `direction` at `length`; NaN where the function is not finite.
    pub fn slope(&mut self, length: f64, direction: &[f64]) -> Result<f64, Failure> {
        Ok(match self.rise(length, direction, Order::Gradient)? {
            rise if rise.is_finite() => self.point.slope_along(direction),
            _ => f64::NAN,
        })
    }

    /// Goes along a normalised `direction` by growing lengths until the value changes.
    pub fn walk(&mut self, direction: &[f64]) -> Result<Walk, Failure> {
        self.walk_from(0.0, direction)
    }

    /// The same, from at least the `shortest` length.
    pub fn walk_from(&mut self, shortest: f64, direction: &[f64]) -> Result<Walk, Failure> {
        let diagonal = self.diagonal_along(direction);
        // Under a large constant, the value shows nothing until further out.
        let visible = if diagonal > 0.0 {
            (self.noise / diagonal).sqrt()
        } else {
            0.0
        };
        let end = self.end_of_path(direction);
        let last = end.min(LAST_LENGTH * visible.max(1.0));
        let mut length = larger(TINY_STEP, visible).min(SHORT_STEP).max(shortest);
        loop {
            let rise = self.rise(length, direction, Order::Value)?;
            // Rounding grows with the variables, and a computed flat direction is a little off.
            let noise = self.noise * (1.0 + length.min(LAST_LENGTH));
            if !rise.is_finite() || rise > noise + diagonal * (TINY_STEP * length).powi(2) {
                return Ok(Walk::Rises(length.min(end)));
            } else if rise < -noise {
                let lengths = length..EXTREME;
                descend(self.objective, self.iterate, direction, lengths, self.point)?;
                return Ok(Walk::Falls);
            } else if length >= end && end < SHORT_STEP {
                return Ok(Walk::Rises(end));
            } else if length >= last {
                return Ok(Walk::Level);
            }
            length *= STRIDE;
        }
    }

    /// Whether the function falls along `direction`; if so the probe stands at the lowest point found.
    pub fn falls_along(&mut self, direction: Vec<f64>) -> Result<bool, Failure> {
        match self.normalized(direction) {
            Some(direction) => Ok(self.walk(&direction)? == Walk::Falls),
            None => Ok(false),
        }
    }

    /// The length beyond which the bounds stop every variable.
    fn end_of_path(&self, direction: &[f64]) -> f64 {
        let intervals = self.iterate.active.intervals();
        if intervals.is_empty() {
            return f64::INFINITY;
        }
        (intervals.iter().zip(&self.iterate.point.x).zip(direction))
            .filter(|(_, velocity)| **velocity != 0.0)
            .map(|((interval, &x), &velocity)| interval.room(x, velocity))
            .fold(0.0, larger)
    }
}

/// Moves `point`, which has been evaluated at the first of `lengths`, on along `direction` for as long
/// as the value falls.
pub fn descend(
    objective: &mut Objective<'_>,
    iterate: &Iterate,
    direction: &[f64],
    lengths: Range<f64>,
    point: &mut Evaluation,
) -> Result<(), Failure> {
    let (mut length, mut lowest) = (lengths.start, point.value);
    while STRIDE * length <= lengths.end {
        iterate.advance(STRIDE * length, direction, &mut point.x);
        let value = objective.evaluate(point, Order::Value)?;
        if !(value < lowest && value.is_finite()) {
            break;
        }
        (length, lowest) = (STRIDE * length, value);
    }
    iterate.advance(length, direction, &mut point.x);
    Ok(())
}

pub fn reversed(direction: &[f64]) -> Vec<f64> {
    direction.iter().map(|entry| -entry).collect()
}
