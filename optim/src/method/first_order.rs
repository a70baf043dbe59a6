//! Directions that use gradients alone.

use super::bfgs::InverseHessian;
use super::lbfgs::History;
use super::{Point, Site};
use crate::linalg::{dot, larger, norm, scale};

/// Curvature along a step counts as positive if it stands this far clear of cancellation.
const LEAST_CURVATURE: f64 = 1e-10;
/// Where the function does not curve upwards, the next step is this much longer.
const STRETCH: f64 = 2.0;

/// The first step moves a variable by at most this fraction of its unit. It stops short of zero,
/// where models are often singular.
const FIRST_STEP: f64 = 0.9;
/// A difference in the variance of binary exponents that their rounding does not explain.
const CLEARLY_LESS_SPREAD: f64 = 1.0;

pub enum FirstOrder {
    /// Holds the length of the last step, since the direction says nothing about distance.
    SteepestDescent(f64),
    QuasiNewton(Box<QuasiNewton>),
}

pub enum Estimate {
    Dense(InverseHessian),
    Limited(History),
}

pub struct QuasiNewton {
    estimate: Estimate,
    /// The first inverse Hessian, which is diagonal; empty until the first step.
    initial: Vec<f64>,
    /// The last step, and the change in gradient over it.
    step: Vec<f64>,
    change: Vec<f64>,
}

impl FirstOrder {
    pub fn quasi_newton(estimate: Estimate) -> Self {
        Self::QuasiNewton(Box::new(QuasiNewton {
            estimate,
            initial: Vec::new(),
            step: Vec::new(),
            change: Vec::new(),
        }))
    }

    pub fn direction(&mut self, site: &Site, direction: &mut [f64]) {
        direction.copy_from_slice(&site.pull);
        match self {
            Self::SteepestDescent(_) => {
                let length = norm(direction);
                if length > 0.0 {
                    direction.iter_mut().for_each(|entry| *entry /= length);
                }
            }
            Self::QuasiNewton(rule) => rule.apply(site, direction),
        }
    }

    pub fn learns_curvature(&self) -> bool {
        matches!(self, Self::QuasiNewton(_))
    }

    /// How far along its direction the method expects to go.
    pub fn expected_length(&self) -> f64 {
        match self {
            Self::SteepestDescent(last) => *last,
            Self::QuasiNewton(_) => 1.0,
        }
    }

    /// Learns from a step of `length` from `site` to `next`.
    pub fn learn(&mut self, site: &Site, next: &Point, length: f64) {
        match self {
            Self::SteepestDescent(last) => *last = length,
            Self::QuasiNewton(rule) => rule.learn(site, next),
        }
    }

    /// Forgets all that was learnt.
    pub fn restart(&mut self) {
        match self {
            Self::SteepestDescent(last) => *last = 1.0,
            Self::QuasiNewton(rule) => rule.initial.clear(),
        }
    }
}

impl QuasiNewton {
    fn apply(&mut self, site: &Site, direction: &mut [f64]) {
        if self.initial.is_empty() {
            self.begin(site);
        }
        match &mut self.estimate {
            Estimate::Dense(inverse) => inverse.apply(&self.initial, direction),
            Estimate::Limited(history) => history.apply(&self.initial, direction),
        }
        site.mask(direction);
    }

    /// Picks a first estimate whose step moves no variable by more than its unit.
    fn begin(&mut self, site: &Site) {
        self.initial = guess_units(site);
        let slopes = site.pull.iter().zip(&self.initial);
        let steepest = slopes
            .map(|(pull, unit)| (pull * unit).abs())
            .fold(0.0, larger)
            / FIRST_STEP;
        for unit in &mut self.initial {
            *unit *= *unit / larger(f64::MIN_POSITIVE, steepest);
        }
        match &mut self.estimate {
            Estimate::Dense(inverse) => inverse.clear(),
            Estimate::Limited(history) => history.clear(),
        }
    }

    fn learn(&mut self, site: &Site, next: &Point) {
        let Self { step, change, .. } = self;
        let difference = |target: &mut Vec<f64>, new: &[f64], old: &[f64]| {
            target.clear();
            target.extend(new.iter().zip(old).map(|(new, old)| new - old));
        };
        difference(step, &next.x, &site.point.x);
        difference(change, &next.gradient, &site.point.gradient);
        // The estimate then learns the curvature among the free variables.
        site.mask(change);
        let curvature = dot(step, change);
        let convex =
            curvature.is_normal() && curvature > LEAST_CURVATURE * dot(step, &site.pull).abs();
        match &mut self.estimate {
            Estimate::Dense(inverse) if convex => {
                inverse.update(&self.initial, step, change, curvature);
            }
            Estimate::Limited(history) if convex => {
                history.update(&self.initial, step, change, curvature);
            }
            Estimate::Dense(inverse) if !inverse.is_empty() => inverse.stretch(STRETCH),
            _ => scale(&mut self.initial, STRETCH),
        }
    }
}

/// A typical magnitude for each variable, from one point and its gradient.
///
/// Either each variable has its own magnitude, or all share the largest. In the right units the
/// slopes are alike, so the choice that spreads them less wins.
pub fn guess_units(site: &Site) -> Vec<f64> {
    let x = &site.point.x;
    let (mut shared, mut own) = (Spread::default(), Spread::default());
    for (x, pull) in x.iter().zip(&site.pull) {
        if x.is_normal() && pull.is_normal() {
            shared.add(exponent(*pull));
            own.add(exponent(*pull) + exponent(*x));
        }
    }
    if own.variance() + CLEARLY_LESS_SPREAD < shared.variance() {
        return (0..x.len()).map(|index| site.extent(index)).collect();
    }
    let largest = x.iter().map(|x| x.abs()).fold(0.0, larger);
    vec![if largest > 0.0 { largest } else { 1.0 }; x.len()]
}

/// The base-2 logarithm, to the nearest unit and up to a constant.
fn exponent(value: f64) -> f64 {
    (value.abs().to_bits() >> (f64::MANTISSA_DIGITS - 1)) as f64
}

#[derive(Default)]
struct Spread {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Spread {
    fn add(&mut self, value: f64) {
        self.count += 1.0;
        self.sum += value;
        self.squares += value * value;
    }

    fn variance(&self) -> f64 {
        self.squares / self.count - (self.sum / self.count).powi(2)
    }
}
