//! The second-order condition and beyond: explores the directions in which a stationary point could
//! fail to be an isolated minimum.

use super::probe::{MAX_DIRECTIONS, Probe, Walk, reversed};
use super::tail;
use super::valley::{self, LENGTHS, Terrain};
use crate::linalg::{add_scaled, dot, larger, norm, scale};
use crate::solve::failure::Failure;
use crate::solve::hessian::Factored;
use crate::solve::mechanism::Mechanism;
use crate::solve::thresholds::{CLEAR_OF_ROUNDING, LOST_IN_ROUNDING, NO_CURVATURE};

/// A variable is soft if the curvature across its scale is below this fraction of the greatest, or of
/// the fall in value so far.
const SOFT: f64 = 1e-6;

/// Explores one direction after another, and keeps the most important thing found.
pub struct Survey<'s, 'p, 'f> {
    probe: &'s mut Probe<'p, 'f>,
    /// Once this is `Lower`, nothing more is explored, so that the probe stays there.
    pub found: Terrain,
}

impl<'s, 'p, 'f> Survey<'s, 'p, 'f> {
    pub fn new(probe: &'s mut Probe<'p, 'f>) -> Self {
        Self {
            probe,
            found: Terrain::Curved,
        }
    }

    /// Looks both ways along `direction`.
    pub fn explore(&mut self, direction: Vec<f64>) -> Result<Terrain, Failure> {
        let terrain = match self.probe.normalized(direction) {
            _ if self.found == Terrain::Lower => Terrain::Lower,
            Some(direction) if dot(&direction, &self.probe.iterate.descent) < 0.0 => {
                self.classify([&reversed(&direction), &direction])?
            }
            Some(direction) => self.classify([&direction, &reversed(&direction)])?,
            None => Terrain::Curved,
        };
        self.found = self.found.max(terrain);
        Ok(terrain)
    }

    fn classify(&mut self, ways: [&[f64]; 2]) -> Result<Terrain, Failure> {
        let probe = &mut *self.probe;
        let mut walks = [Walk::Level; 2];
        for (walk, way) in walks.iter_mut().zip(ways) {
            *walk = probe.walk(way)?;
            if *walk == Walk::Falls {
                return Ok(Terrain::Lower);
            }
        }
        // Curvature is also lost beside that of a variable to which this direction is coupled.
        let least = larger(
            NO_CURVATURE * probe.diagonal_along(ways[0]),
            LOST_IN_ROUNDING * probe.greatest_curvature,
        );
        let by_hessian = if probe.curvature_along(ways[0]) <= least {
            Terrain::Degenerate
        } else {
            Terrain::Curved
        };
        for (walk, way) in walks
            .into_iter()
            .zip(ways)
            .filter(|_| Mechanism::TailTest.is_on())
        {
            if tail::check(probe, way, walk, by_hessian)? == Terrain::Lower {
                return Ok(Terrain::Lower);
            }
        }
        // One valley is enough to know of, unless the run may be lost in another.
        if by_hessian == Terrain::Degenerate
            && self.found == Terrain::Flat
            && probe.progress.is_direct()
        {
            return Ok(Terrain::Flat);
        }
        for (walk, way) in walks.into_iter().zip(ways) {
            let terrain = valley::follow(probe, way, walk, by_hessian)?;
            if terrain >= Terrain::Flat {
                return Ok(terrain);
            }
        }
        Ok(by_hessian)
    }

    /// Explores the directions in which coupled variables have little or negative curvature.
    pub fn explore_null_space(&mut self) -> Result<(), Failure> {
        let n = self.probe.iterate.dimension();
        for _ in 0..MAX_DIRECTIONS.min(n * n) {
            let direction = self.probe.flattest_direction();
            // A mixture is curved or flat only if all that it mixes is.
            if self.explore(direction)? != Terrain::Degenerate {
                break;
            }
        }
        Ok(())
    }

    /// A valley's directions are so flat that they crowd out any with slight curvature, such as an
    /// inflection's. So this looks for lower ground along a mixture that has a share of both.
    pub fn explore_beside_valley(&mut self) -> Result<(), Failure> {
        let probe = &mut *self.probe;
        if self.found != Terrain::Flat
            || !probe
                .model
                .factored()
                .is_some_and(Factored::factorize_across)
        {
            return Ok(());
        }
        let direction = probe.flattest_direction();
        let Some(direction) = probe.normalized(direction) else {
            return Ok(());
        };
        for way in [reversed(&direction), direction] {
            if valley::follow(probe, &way, Walk::Level, Terrain::Degenerate)? == Terrain::Lower {
                self.found = Terrain::Lower;
                break;
            }
        }
        Ok(())
    }

    /// Explores single variables, and mixtures of those that have little curvature of their own.
    pub fn explore_soft_variables(&mut self) -> Result<(), Failure> {
        let probe = &*self.probe;
        let limit = SOFT * larger(probe.greatest_curvature, probe.fall());
        let mut axes: Vec<usize> = probe.iterate.free().collect();
        let is_soft = |index: &usize| probe.scaled_curvature(*index) <= limit;
        let soft: Vec<usize> = axes.iter().copied().filter(is_soft).collect();
        // A kink or an edge can hide along any variable, so where there are few, all are explored.
        if axes.len() > MAX_DIRECTIONS {
            axes.clone_from(&soft);
        }
        axes.sort_by(|&a, &b| (probe.scaled_curvature(a)).total_cmp(&probe.scaled_curvature(b)));
        // Unused variables must not crowd out the rest, so take from both ends.
        let (softest, rest) = axes.split_at(axes.len().min(MAX_DIRECTIONS));
        for &axis in softest
            .iter()
            .chain(rest.iter().rev().take(MAX_DIRECTIONS / 4))
        {
            self.explore(self.probe.axis(axis))?;
        }
        if soft.len() < 2 {
            return Ok(());
        }
        for _ in 0..MAX_DIRECTIONS {
            let mixture = self.probe.mixture(soft.iter().copied());
            self.explore(mixture)?;
        }
        if soft.len() <= MAX_DIRECTIONS
            && self.found < Terrain::Flat
            && Mechanism::ContourFollowing.is_on()
        {
            self.follow_contours(&soft)?;
        }
        Ok(())
    }

    /// Looks for a valley whose walls have no curvature either, such as (x - y)⁴, by turning a
    /// direction away from each gradient that it meets among the `soft` variables.
    fn follow_contours(&mut self, soft: &[usize]) -> Result<(), Failure> {
        let iterate = self.probe.iterate;
        let mut normals: Vec<Vec<f64>> = Vec::new();
        let mut direction = self.probe.mixture(soft.iter().copied());
        let mut wall = self.probe.slope(LENGTHS[0], &direction)?.abs();
        for _ in 1..soft.len() {
            let scaled_slope = |&i: &usize| self.probe.point.gradient[i] * iterate.scale(i);
            let normal = orthonormal(soft.iter().map(scaled_slope).collect(), &normals);
            let entries = || soft.iter().zip(&normal);
            let share: f64 = entries()
                .map(|(&i, entry)| direction[i] / iterate.scale(i) * entry)
                .sum();
            for (&index, entry) in entries() {
                direction[index] -= share * entry * iterate.scale(index);
            }
            normals.push(normal);
            let Some(turned) = self.probe.normalized(direction) else {
                break;
            };
            direction = turned;
            if self.explore(direction.clone())? >= Terrain::Flat {
                break;
            }
            let slope = self.probe.slope(LENGTHS[0], &direction)?.abs();
            if slope < CLEAR_OF_ROUNDING.powi(2) * wall && iterate.room(&direction) > 0.0 {
                self.found = Terrain::Flat;
                break;
            }
            wall = larger(wall, slope);
        }
        Ok(())
    }
}

/// The next vector of a Gram-Schmidt basis.
fn orthonormal(mut vector: Vec<f64>, basis: &[Vec<f64>]) -> Vec<f64> {
    for earlier in basis {
        let share = dot(&vector, earlier);
        add_scaled(&mut vector, -share, earlier);
    }
    let length = norm(&vector);
    scale(&mut vector, length.recip());
    vector
}
