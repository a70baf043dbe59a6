//! The cheap proof of a minimum: the gradient nearby is what a positive definite Hessian predicts.

use super::failure::Failure;
use super::meter::Order;
use super::probe::Probe;
use crate::linalg::{Scatter, larger};
use crate::method::Model;

/// The test displacement, relative to each variable: far above rounding, yet short enough that a
/// smooth function is quadratic over it.
const DISPLACEMENT: f64 = 1e-6;
/// It is at least this many Newton steps, so that it passes any inflection that they approach.
const NEWTON_STEPS: f64 = 8.0;
/// And at least this fraction of the point, in the Hessian's metric, to be clear of rounding in
/// the other variables.
const COUPLED_DISPLACEMENT: f64 = 1e-11;
/// The relative error allowed in the prediction. An inflection is off by 1 or more.
const MISMATCH: f64 = 0.2;

/// Whether the Hessian maps the change in gradient over a small displacement back onto that
/// displacement, in every variable. It fails at inflections, kinks, valleys and the edges of
/// plateaus, and costs one gradient and one solve.
pub fn is_quadratic(
    probe: &mut Probe<'_, '_>,
    model: &mut Model,
    step: &[f64],
    start: &[f64],
) -> Result<bool, Failure> {
    let site = probe.site;
    if site.held.len() == site.dimension() {
        return Ok(true);
    }
    let x = &site.point.x;
    let stiffness = model.stiffness();
    let energy = (0..x.len())
        .filter(|&index| !site.is_held(index))
        .map(|index| stiffness[index] * x[index] * x[index])
        .fold(0.0, larger);
    let mut scatter = Scatter::default();
    for (index, target) in probe.point.x.iter_mut().enumerate() {
        let coupled = COUPLED_DISPLACEMENT * (energy / stiffness[index]).sqrt();
        let least = larger(
            DISPLACEMENT * site.size(index),
            NEWTON_STEPS * step[index].abs(),
        );
        let distance = larger(least, coupled) * (0.5 + 0.5 * scatter.draw().abs());
        // Onwards is where the run has not yet been.
        let onwards = distance.copysign(x[index] - start[index]);
        *target = x[index] + onwards;
        if let Some(region) = &site.region {
            let ends = [onwards, -onwards].map(|by| region.intervals[index].clamp(x[index] + by));
            let blocked = (ends[0] - x[index]).abs() < 0.5 * (ends[1] - x[index]).abs();
            *target = ends[usize::from(blocked)];
        }
    }
    for &index in &site.held {
        probe.point.x[index] = x[index];
    }
    if !probe
        .meter
        .evaluate(probe.point, Order::Gradient)?
        .is_finite()
    {
        return Ok(false);
    }
    let change = &mut probe.point.gradient;
    for (change, before) in change.iter_mut().zip(&site.point.gradient) {
        *change -= before;
    }
    site.mask(change);
    if !model.solve(probe.meter.curvature(), site, change) {
        return Ok(false);
    }
    let displacements = probe.point.x.iter().zip(x).map(|(to, from)| to - from);
    Ok((displacements.zip(&*change))
        .all(|(actual, predicted)| (predicted - actual).abs() <= MISMATCH * actual.abs()))
}
