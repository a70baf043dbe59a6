//! From a minimum of the cost to a [`Fit`]: chi-square, and what the covariance needs.

use std::mem::take;

use super::cost::Cost;
use super::data::{Targets, Weighting};
use super::objective::Workspace;
use super::{Fit, Job, Loss};
use crate::base::minimum::{Minimum, Side, Stop};
use crate::linalg::all_finite;
use crate::solve::step::LEVENBERG_MARQUARDT;
use crate::uncertainty::{Evidence, Information, Refusal, Scale};

/// Sums over the standardised residuals z, with ψ half the slope of the loss.
#[derive(Default)]
struct Influence {
    /// Σ z².
    chi_square: f64,
    /// Σ ψ².
    squared_slope: f64,
    /// Σ ψ′.
    curvature: f64,
    /// Σ ψ′².
    squared_curvature: f64,
}

pub(super) fn summarise(job: &mut Job<'_>, minimum: Minimum<Vec<f64>>) -> Fit<Vec<f64>> {
    let (weighting, points) = (job.cost.targets.weighting, job.cost.points);
    let fixed = minimum
        .active_bounds
        .iter()
        .filter(|bound| bound.side == Side::Fixed);
    let fitted = minimum.x.len() - fixed.count();
    let degrees = points.saturating_sub(fitted);
    let robust = weighting.loss.is_robust();
    let influence = robust.then(|| influence(job, &minimum.x));
    let scale = match &influence {
        None if weighting.absolute => Ok(Scale::known(1.0)),
        _ if degrees == 0 => Err(Refusal::NoDegreesOfFreedom),
        None => Ok(Scale::estimated(minimum.value / degrees as f64, degrees)),
        Some(influence) => influence.scale(points, degrees),
    };
    let is_own_end = minimum.method == LEVENBERG_MARQUARDT && !robust;
    let information = match &mut job.sparse {
        // Then the last Jacobian is that at the minimum.
        None if is_own_end && minimum.isolated => {
            Ok(Information::Factor(job.work.accepted.triangle.clone()))
        }
        // One from nearby is enough to name the parameters that are not determined.
        Some(sparse) if is_own_end && !(minimum.isolated && sparse.is_stale) => Ok(
            Information::sparse(take(&mut sparse.matrix), job.cost.max_entries),
        ),
        _ => information(job, &minimum),
    };
    let deviance = if weighting.absolute {
        minimum.value
    } else {
        points as f64 * (minimum.value / points as f64).ln()
    };
    Fit {
        value: minimum.value,
        chi_square: influence.map_or(minimum.value, |sums| sums.chi_square),
        points,
        degrees_of_freedom: degrees,
        aic: deviance + 2.0 * fitted as f64,
        iterations: minimum.iterations,
        evaluations: minimum.evaluations,
        gradient_norm: minimum.gradient_norm,
        isolated: minimum.isolated,
        stopped_by: minimum.stopped_by,
        method: minimum.method,
        evidence: Evidence {
            names: job.task.names.clone(),
            x: minimum.x.clone(),
            active_bounds: minimum.active_bounds.clone(),
            isolated: minimum.isolated,
            information,
            scale,
        },
        robust,
        active_bounds: minimum.active_bounds,
        x: minimum.x,
    }
}

/// JᵀJ at the minimum, weighted by sigma alone.
fn information(job: &mut Job<'_>, minimum: &Minimum<Vec<f64>>) -> Result<Information, Refusal> {
    if minimum.stopped_by == Stop::NotSmooth {
        return Err(Refusal::NotSmooth);
    }
    let mut sparse = job.sparse.take();
    if sparse.is_none() && !job.is_dense() {
        sparse = Some(job.normal_equations(&minimum.x).ok_or(Refusal::TooLarge)?);
    }
    let weighting = Weighting {
        loss: Loss::squares(),
        ..job.cost.targets.weighting.clone()
    };
    let cost = Cost {
        targets: Targets {
            weighting: &weighting,
            ..job.cost.targets
        },
        ..job.cost
    };
    let Workspace {
        accepted,
        fixed,
        scratch,
        ..
    } = &mut *job.work;
    for bound in &minimum.active_bounds {
        fixed[bound.index] = true;
    }
    let information = match sparse {
        Some(mut sparse) => {
            let mut gradient = vec![0.0; fixed.len()];
            sparse.linearise(&cost, &minimum.x, fixed, &mut gradient, scratch);
            all_finite(&gradient).then(|| Information::sparse(sparse.matrix, cost.max_entries))
        }
        None => (cost.linearise(&minimum.x, accepted, fixed, f64::INFINITY, scratch))
            .then(|| Information::Factor(accepted.triangle.clone())),
    };
    information.ok_or(Refusal::NotSmooth)
}

fn influence(job: &mut Job<'_>, x: &[f64]) -> Influence {
    let (targets, mut sums) = (job.cost.targets, Influence::default());
    job.cost
        .visit_values(x, &mut job.work.scratch, &mut |block, values| {
            for (row, &value) in block.zip(values) {
                let z = targets.standardise(row, value).z;
                let penalty = targets.weighting.loss.at(z);
                sums.chi_square += z * z;
                sums.squared_slope += (penalty.weight * z).powi(2);
                sums.curvature += penalty.curvature;
                sums.squared_curvature += penalty.curvature.powi(2);
            }
        });
    sums
}

impl Influence {
    /// Huber's estimate for an M-estimator, with his correction for few points (*Robust Statistics*,
    /// 1981). For squares it is chi-square over the degrees of freedom.
    fn scale(&self, points: usize, degrees: usize) -> Result<Scale, Refusal> {
        let mean = self.curvature / points as f64;
        // With no more points inside the scale than parameters, those points are simply interpolated.
        if self.curvature <= (points - degrees) as f64 {
            return Err(Refusal::AllOutliers);
        }
        let spread = self.squared_curvature / points as f64 / (mean * mean) - 1.0;
        let correction = 1.0 + spread * (points - degrees) as f64 / points as f64;
        let variance = (correction / mean).powi(2) * self.squared_slope / degrees as f64;
        Ok(Scale {
            rise: variance * mean,
            ..Scale::estimated(variance, degrees)
        })
    }
}
