//! The thorough look at a point where steps have run out: is it a minimum, and of what kind?

mod flat;
mod kink;

use super::failure::Failure;
use super::probe::{Probe, Walk};
use super::progress::Progress;
use crate::linalg::{Scatter, dot, larger, scale, weighted_dot};
use crate::method::Model;
use kink::Slope;

/// Curvature below this fraction of the stiffness cannot be told from zero.
const NULL: f64 = 1e-9;
/// A variable is soft if the curvature across its extent is below this fraction of the stiffest
/// variable's, or of the fall in value so far.
const SOFT: f64 = 1e-6;
/// The most variables to probe one by one, softest first.
const MAX_AXES: usize = 16;
/// The most mixtures to probe, of soft variables and again of null directions.
const MAX_MIXTURES: usize = 12;
/// Escapes after which a run is taken to be creeping along a kink, or along anything else.
const MAX_KINK_ESCAPES: usize = 30;
const MAX_ESCAPES: usize = 300;

#[derive(Clone, Copy, Debug)]
pub enum Verdict {
    Minimum {
        isolated: bool,
    },
    /// The probe stands at a lower point.
    Lower {
        saddle: bool,
    },
    /// The value is noisier than was assumed, so slopes can take the run further.
    Noisy(f64),
}

/// Ends an examination early.
enum Finding {
    Verdict(Verdict),
    Failure(Failure),
}

impl From<Failure> for Finding {
    fn from(failure: Failure) -> Self {
        Self::Failure(failure)
    }
}

struct Examination<'a, 'f> {
    probe: Probe<'a, 'f>,
    model: &'a mut Model,
    progress: &'a Progress,
    scatter: Scatter,
    isolated: bool,
    scratch: Vec<f64>,
}

/// What a direction turned out to be, given that the function does not fall along it.
#[derive(Clone, Copy, PartialEq)]
enum Terrain {
    Curved,
    /// No curvature, but the function rises at higher order.
    Degenerate,
    Flat,
}

/// `step` is the last Newton step, and `escapes` counts the examinations before this one.
pub fn examine<'a>(
    probe: Probe<'a, '_>,
    model: &'a mut Model,
    step: &[f64],
    progress: &'a Progress,
    assumed_noise: f64,
    escapes: usize,
) -> Result<Verdict, Failure> {
    let mut examination = Examination {
        scratch: vec![0.0; step.len()],
        probe,
        model,
        progress,
        scatter: Scatter::default(),
        isolated: true,
    };
    match examination.run(step, assumed_noise, escapes) {
        Ok(verdict) | Err(Finding::Verdict(verdict)) => Ok(verdict),
        Err(Finding::Failure(failure)) => Err(failure),
    }
}

impl Examination<'_, '_> {
    fn run(
        &mut self,
        step: &[f64],
        assumed_noise: f64,
        escapes: usize,
    ) -> Result<Verdict, Finding> {
        let site = self.probe.site;
        let drifting = self.progress.drifting(&site.point.x).map(Failure::Runaway);
        if escapes >= MAX_ESCAPES {
            return Err(drifting.unwrap_or(Failure::Stall).into());
        }
        self.probe.measure_noise(&mut self.scatter)?;
        let witness = self.model.inspect(self.probe.meter.curvature(), site);
        let mut steepest = self.steepest(&site.pull);
        let slope = self.classify_slope(&mut steepest)?;
        if let Slope::Blocked(failure) = slope
            && escapes >= MAX_KINK_ESCAPES
        {
            return Err(failure.into());
        }
        self.descend(&mut step.to_vec())?;
        self.descend(&mut steepest)?;
        if let Slope::Blocked(failure) = slope {
            if failure == Failure::Stall && self.probe.noise > 2.0 * assumed_noise {
                return Ok(Verdict::Noisy(self.probe.noise));
            }
            self.get_round(steepest)?;
            return Err(drifting
                .filter(|_| failure == Failure::Stall)
                .unwrap_or(failure)
                .into());
        }
        self.probe_null_space(witness)?;
        self.probe_soft_variables()?;
        self.check_approach()?;
        match drifting {
            Some(failure) if !self.isolated => Err(failure.into()),
            _ => Ok(Verdict::Minimum {
                isolated: self.isolated,
            }),
        }
    }

    /// The direction of steepest descent in the metric of the stiffness.
    fn steepest(&self, pull: &[f64]) -> Vec<f64> {
        let site = self.probe.site;
        let component = |(index, (&pull, &stiffness)): (usize, (&f64, &f64))| {
            let extent = site.extent(index);
            match pull {
                _ if pull == 0.0 || pull.is_nan() => 0.0,
                _ if pull.is_infinite() => extent.copysign(pull),
                _ => (pull / stiffness).clamp(-extent, extent),
            }
        };
        pull.iter()
            .zip(self.model.stiffness())
            .enumerate()
            .map(component)
            .collect()
    }

    fn stiffness_along(&self, direction: &[f64]) -> f64 {
        weighted_dot(direction, self.model.stiffness(), direction)
    }

    /// Walks along a normalised direction, and ends the examination if the function falls.
    fn walk(&mut self, direction: &[f64], saddle: bool) -> Result<Walk, Finding> {
        match self
            .probe
            .walk(direction, self.stiffness_along(direction))?
        {
            Walk::Falls => Err(Finding::Verdict(Verdict::Lower { saddle })),
            walk => Ok(walk),
        }
    }

    fn descend(&mut self, direction: &mut [f64]) -> Result<(), Finding> {
        if self.probe.normalize(direction) {
            self.walk(direction, false)?;
        }
        Ok(())
    }

    /// Looks both ways along `direction`.
    fn explore(&mut self, direction: &mut [f64]) -> Result<Terrain, Finding> {
        if !self.probe.normalize(direction) {
            return Ok(Terrain::Curved);
        }
        let site = self.probe.site;
        self.probe
            .meter
            .curvature()
            .multiply(direction, &mut self.scratch);
        site.mask(&mut self.scratch);
        let curvature = dot(direction, &self.scratch);
        let least = NULL * self.stiffness_along(direction);
        if dot(direction, &site.pull) < 0.0 {
            scale(direction, -1.0);
        }
        let mut walks = [Walk::Level; 2];
        for walk in &mut walks {
            *walk = self.walk(direction, curvature < -least)?;
            scale(direction, -1.0);
        }
        let null = curvature <= least;
        for (side, walk) in walks.into_iter().enumerate() {
            if walk == Walk::Level && walks[1 - side] != Walk::Level {
                self.check_tail(direction)?;
            }
            if self.is_valley(direction, walk, null)? {
                self.isolated = false;
                // The far side of a half-endless valley may still be a fading slope.
                if side == 0 && walks[1] == Walk::Level && walk != Walk::Level {
                    scale(direction, -1.0);
                    self.check_tail(direction)?;
                }
                return Ok(Terrain::Flat);
            }
            scale(direction, -1.0);
        }
        Ok(if null {
            Terrain::Degenerate
        } else {
            Terrain::Curved
        })
    }

    fn soften(&mut self, direction: &mut [f64]) {
        let site = self.probe.site;
        self.model
            .soften(self.probe.meter.curvature(), site, direction);
    }

    /// Explores the directions in which coupled variables have little or negative curvature.
    fn probe_null_space(&mut self, witness: Option<Vec<f64>>) -> Result<(), Finding> {
        let n = self.scratch.len();
        let mut direction = vec![0.0; n];
        let mut terrain = Terrain::Degenerate;
        for _ in 0..MAX_MIXTURES.min(n * n) {
            for (entry, &stiffness) in direction.iter_mut().zip(self.model.stiffness()) {
                *entry = if stiffness > 0.0 {
                    self.scatter.draw() / stiffness.sqrt()
                } else {
                    0.0
                };
            }
            self.soften(&mut direction);
            terrain = self.explore(&mut direction)?;
            // A mixture is flat only if all that it mixes is.
            if terrain != Terrain::Degenerate {
                break;
            }
        }
        if let Some(mut witness) = witness {
            self.explore(&mut witness)?;
        }
        if terrain == Terrain::Degenerate && n <= MAX_AXES {
            for axis in 0..n {
                direction.fill(0.0);
                direction[axis] = self.probe.site.extent(axis);
                self.soften(&mut direction);
                self.explore(&mut direction)?;
            }
        }
        Ok(())
    }

    /// Explores the variables that have little curvature of their own, singly and mixed.
    fn probe_soft_variables(&mut self) -> Result<(), Finding> {
        let site = self.probe.site;
        let stiffness = self.model.stiffness();
        let firmness = |index: usize| stiffness[index] * site.extent(index).powi(2);
        let mut soft: Vec<usize> = (0..site.dimension())
            .filter(|&i| !site.is_held(i))
            .collect();
        let fall = self.progress.start_value - site.point.value;
        let firmest = soft.iter().map(|&index| firmness(index)).fold(fall, larger);
        if soft.len() > 2 {
            soft.retain(|&index| firmness(index) <= SOFT * firmest);
        }
        soft.sort_by(|&a, &b| firmness(a).total_cmp(&firmness(b)));
        // Unused variables must not crowd out the rest, so take from both ends.
        let (softest, rest) = soft.split_at(soft.len().min(MAX_AXES));
        let mut direction = vec![0.0; site.dimension()];
        for &axis in softest.iter().chain(rest.iter().rev().take(MAX_AXES / 4)) {
            direction.fill(0.0);
            direction[axis] = 1.0;
            self.explore(&mut direction)?;
        }
        for _ in 0..if soft.len() > 1 { MAX_MIXTURES } else { 0 } {
            direction.fill(0.0);
            for &index in &soft {
                direction[index] = site.extent(index) * self.scatter.draw();
            }
            self.explore(&mut direction)?;
        }
        Ok(())
    }

    /// Explores the way that the run came, among the variables that have ceased to matter.
    fn check_approach(&mut self) -> Result<(), Finding> {
        let x = &self.probe.site.point.x;
        let travel = x
            .iter()
            .zip(&self.progress.start)
            .map(|(x, start)| x - start);
        let mut direction: Vec<f64> = travel.collect();
        if !self.isolated {
            let mut softened = direction.clone();
            self.soften(&mut softened);
            self.explore(&mut softened)?;
        }
        self.explore(&mut direction)?;
        Ok(())
    }
}
