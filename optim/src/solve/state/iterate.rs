//! Where a search stands: the point, its active set, and the scale of each variable.

use super::{ActiveSet, Buffers, Evaluation};
use crate::base::bounds::Region;
use crate::linalg::{Pseudorandom, dot, larger, weighted_dot};
use crate::solve::thresholds::{CLEAR_OF_ROUNDING, EXTREME, FAR, LONG_STEP};

/// A variable that tends to zero has no size of its own, so it is measured against this fraction
/// of its scale.
const LEAST_SIZE: f64 = 1e-4;

pub struct Iterate {
    pub point: Evaluation,
    pub active: ActiveSet,
    /// The negative projected gradient.
    pub descent: Vec<f64>,
    /// The largest magnitude that each variable has had.
    pub(super) magnitudes: Vec<f64>,
    /// A magnitude up to this stands for zero, and says nothing of a variable's scale.
    negligible: f64,
}

impl Iterate {
    #[inline]
    pub(super) fn new(x: Vec<f64>, region: Option<Region>, buffers: &mut Buffers) -> Self {
        let mut magnitudes = buffers.copy_of(&x);
        magnitudes.iter_mut().for_each(|x| *x = x.abs());
        Self {
            descent: buffers.copy_of(&x),
            magnitudes,
            negligible: EXTREME.recip(),
            point: Evaluation::pending(x, buffers),
            active: ActiveSet::new(region),
        }
    }

    pub fn dimension(&self) -> usize {
        self.descent.len()
    }

    /// Brings everything up to date with `point`.
    #[inline]
    pub fn refresh(&mut self) {
        let Evaluation { x, gradient, .. } = &self.point;
        let outputs = self.descent.iter_mut().zip(&mut self.magnitudes);
        for ((descent, magnitude), (slope, x)) in outputs.zip(gradient.iter().zip(x)) {
            (*descent, *magnitude) = (-slope, larger(*magnitude, x.abs()));
        }
        self.active.update(x, &self.descent);
        self.active.mask(&mut self.descent);
    }

    /// The variables that are not active.
    pub fn free(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.dimension()).filter(|&index| !self.active.contains(index))
    }

    pub fn is_stationary(&self) -> bool {
        self.descent.iter().all(|&entry| entry == 0.0)
    }

    /// The distance over which a variable is known to range; 1 if it has only ever been zero.
    #[inline]
    pub fn scale(&self, index: usize) -> f64 {
        self.scale_of(self.magnitudes[index])
    }

    #[inline]
    fn scale_of(&self, magnitude: f64) -> f64 {
        if magnitude > self.negligible {
            magnitude
        } else {
            1.0
        }
    }

    #[inline]
    fn size_of(&self, x: f64, magnitude: f64) -> f64 {
        larger(x.abs(), LEAST_SIZE * self.scale_of(magnitude))
    }

    /// A tiny start usually means "just above zero". It is a scale if the function is sensitive to it.
    #[inline]
    pub(super) fn admit_tiny_scales(&mut self) {
        let Evaluation {
            x, value, gradient, ..
        } = &self.point;
        let matters = |(x, slope): (&f64, &f64)| {
            x.abs() <= self.negligible && (x * slope).abs() > LONG_STEP * value.abs()
        };
        if x.iter().zip(gradient).any(matters) {
            self.negligible = 0.0;
        }
    }

    /// For a variable that is zero here, the scale that it has in `other`.
    pub(super) fn take_scales_from(&mut self, other: &Self) {
        self.negligible = other.negligible;
        for index in (0..self.dimension()).filter(|&index| self.point.x[index] == 0.0) {
            self.magnitudes[index] = other.magnitudes[index];
        }
    }

    /// Whether a variable is zero but for rounding.
    pub fn is_lost_at_zero(&self, index: usize) -> bool {
        self.point.x[index].abs() < CLEAR_OF_ROUNDING * self.size(index)
    }

    pub fn is_on_bound(&self, index: usize) -> bool {
        (self.active.intervals().get(index))
            .is_some_and(|interval| interval.ends_at(self.point.x[index]))
    }

    /// Shrinks the scales of variables that went far out and have since come back, short of ending
    /// at zero. Returns how many there were.
    pub fn forget_excursions(&mut self, start: &[f64]) -> usize {
        let mut count = 0;
        for ((magnitude, x), start) in self.magnitudes.iter_mut().zip(&self.point.x).zip(start) {
            let settled = larger(x.abs(), start.abs());
            if (LEAST_SIZE.recip()..FAR).contains(&(*magnitude / settled)) {
                (*magnitude, count) = (settled, count + 1);
            }
        }
        count
    }

    /// Shrinks the scales of variables that are far below them, yet whose `curvature` shows that they are
    /// not zero. Returns how many there were.
    pub fn settle_scales(&mut self, curvature: &[f64]) -> usize {
        let (least, mut count) = (LEAST_SIZE * self.point.value.abs(), 0);
        for ((magnitude, x), curvature) in
            self.magnitudes.iter_mut().zip(&self.point.x).zip(curvature)
        {
            if (self.negligible..LEAST_SIZE * *magnitude).contains(&x.abs())
                && curvature * x * x > least
            {
                (*magnitude, count) = (x.abs(), count + 1);
            }
        }
        count
    }

    /// What a relative change in a variable is relative to.
    #[inline]
    pub fn size(&self, index: usize) -> f64 {
        self.size_of(self.point.x[index], self.magnitudes[index])
    }

    /// The largest change that `step` makes to a variable: relative to the variable itself if that
    /// has settled away from zero, and otherwise to its size.
    #[inline]
    pub fn relative_change(&self, step: &[f64]) -> f64 {
        (step.iter().zip(&self.point.x).zip(&self.magnitudes))
            .map(|((step, &x), &magnitude)| {
                let settled = step.abs() < LONG_STEP * x.abs();
                step.abs()
                    / if settled {
                        x.abs()
                    } else {
                        self.size_of(x, magnitude)
                    }
            })
            .fold(0.0, larger)
    }

    /// The largest change that `step` makes to a variable, relative to its scale.
    pub fn scaled_length(&self, step: &[f64]) -> f64 {
        let scaled = |(step, &magnitude): (&f64, &f64)| step.abs() / self.scale_of(magnitude);
        step.iter()
            .zip(&self.magnitudes)
            .map(scaled)
            .fold(0.0, larger)
    }

    /// The same, but a variable that has stayed close to zero is given the scale that the others imply
    /// in the metric of the Hessian's `diagonal`.
    pub fn length_in(&self, diagonal: &[f64], step: &[f64]) -> f64 {
        let typical = weighted_dot(&self.point.x, diagonal, &self.point.x) / step.len() as f64;
        let scaled = |(index, step): (usize, &f64)| {
            step.abs() / larger(self.scale(index), (typical / diagonal[index]).sqrt())
        };
        step.iter().enumerate().map(scaled).fold(0.0, larger)
    }

    /// The square of the largest variable, in the metric of the Hessian's `diagonal`.
    pub fn largest_square(&self, diagonal: &[f64]) -> f64 {
        let squares = diagonal.iter().zip(&self.point.x);
        squares
            .map(|(diagonal, x)| diagonal * x * x)
            .fold(0.0, larger)
    }

    /// The length along `direction` that changes some variable by its size.
    pub fn unit_length(&self, direction: &[f64]) -> f64 {
        let relative = |(index, entry): (usize, &f64)| entry.abs() / self.size(index);
        let largest = direction.iter().enumerate().map(relative).fold(0.0, larger);
        largest.recip()
    }

    /// A change just clear of rounding, in no pattern, to each variable that `moves`.
    pub fn shake(&self, moves: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut random = Pseudorandom::default();
        let change = |i| f64::from(moves(i)) * CLEAR_OF_ROUNDING * self.size(i) * random.draw();
        (0..self.dimension()).map(change).collect()
    }

    /// Whether `step` is short, and gains less than the value can show.
    pub fn is_negligible(&self, step: &[f64]) -> bool {
        dot(&self.descent, step) <= f64::EPSILON * self.point.value.abs()
            && self.scaled_length(step) <= LONG_STEP
    }

    /// Writes the point `length` along `direction`, within the box.
    #[inline]
    pub fn advance(&self, length: f64, direction: &[f64], target: &mut [f64]) {
        match self.active.region() {
            Some(region) => region.advance(&self.point.x, length, direction, target),
            None => {
                for ((target, x), velocity) in target.iter_mut().zip(&self.point.x).zip(direction) {
                    *target = x + length * velocity;
                }
            }
        }
    }

    /// The length along `direction` at which the first variable meets a bound.
    #[inline]
    pub fn room(&self, direction: &[f64]) -> f64 {
        (self.active.region()).map_or(f64::INFINITY, |region| {
            region.room(&self.point.x, direction)
        })
    }
}
