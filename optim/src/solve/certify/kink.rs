//! Looks for a way down along a kink or an edge that blocks steepest descent.

use super::probe::{MAX_DIRECTIONS, Probe, Walk, reversed};
use crate::linalg::{add_scaled, dot};
use crate::solve::failure::Failure;
use crate::solve::mechanism::Mechanism;
use crate::solve::thresholds::TINY_STEP;

/// What becomes of a point on a kink that no probe improves on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AtKinks {
    Fail,
    Accept,
}

/// Whether there is one; if so the probe stands at a lower point.
pub fn has_way_round(probe: &mut Probe<'_, '_>) -> Result<bool, Failure> {
    if Mechanism::GradientSampling.is_on() && falls_by_gradient_sampling(probe)? {
        return Ok(true);
    }
    let n = probe.iterate.dimension();
    let (axes, mixtures) = (
        n.min(MAX_DIRECTIONS),
        if n > 1 { MAX_DIRECTIONS } else { 0 },
    );
    for trial in 0..axes + mixtures {
        let direction = if trial < axes {
            probe.axis(trial)
        } else {
            probe.mixture(0..n)
        };
        for way in [direction.clone(), reversed(&direction)] {
            if probe.falls_along(way)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The shortest blend of the gradients around a kink points along it (Wolfe, 1975).
fn falls_by_gradient_sampling(probe: &mut Probe<'_, '_>) -> Result<bool, Failure> {
    let iterate = probe.iterate;
    let scaled = |vector: &[f64]| -> Vec<f64> {
        let entries = vector.iter().enumerate();
        entries
            .map(|(index, entry)| entry * iterate.scale(index))
            .collect()
    };
    let mut blend = scaled(&iterate.descent);
    for _ in 0..MAX_DIRECTIONS {
        let Some(direction) = probe.normalized(scaled(&blend)) else {
            break;
        };
        if probe.walk(&direction)? == Walk::Falls {
            return Ok(true);
        }
        let slope_beyond = probe.slope(TINY_STEP, &direction)?;
        let mut gap = scaled(&reversed(&probe.point.gradient));
        add_scaled(&mut gap, -1.0, &blend);
        iterate.active.mask(&mut gap);
        let share = -dot(&blend, &gap) / dot(&gap, &gap);
        if slope_beyond.is_nan() || share.is_nan() || share <= 0.0 {
            break;
        }
        add_scaled(&mut blend, share.min(1.0), &gap);
    }
    Ok(false)
}
