//! The cost of a fit and its derivatives, gathered a block of rows at a time.

use std::ops::{AddAssign, Range};

use super::data::{Standardised, Targets};
use crate::ad::derivative::Expansion;
use crate::ad::derivative::vector::{Fold, SecondOrder, Source, Sum};
use crate::linalg::{PACK, Pack, Triangle, add_scaled, dot};

/// A model's Jacobian is formed this many rows at a time, so memory does not grow with the data.
const BLOCK_ROWS: usize = 1024;
/// Rows that are factorised at a time: few enough to stay in the fastest cache.
const PANEL_ROWS: usize = 256;

/// A function with its observations.
#[derive(Clone, Copy)]
pub(super) struct Cost<'a> {
    pub source: &'a dyn Source,
    pub targets: Targets<'a>,
    pub points: usize,
    /// Rows whose Jacobian is formed at a time.
    pub block_rows: usize,
    /// The numbers that matrices may hold.
    pub max_entries: usize,
}

/// The weighted Gauss-Newton model of the cost at one point.
#[derive(Default)]
pub(super) struct Linearisation {
    pub value: f64,
    /// The size of the numbers from which the weighted residuals come, for their rounding error.
    pub magnitude: f64,
    pub triangle: Triangle,
    /// The last block of the Jacobian and of the values, unweighted.
    columns: Vec<f64>,
}

/// Buffers for one block.
#[derive(Default)]
pub(super) struct Scratch {
    pub residuals: Vec<f64>,
    pub factors: Vec<f64>,
    gradient: Vec<f64>,
    hessian: Vec<f64>,
    pub panel: Vec<Pack>,
    /// Whether this fit has met a Jacobian that normal equations do not serve.
    pub needs_reflections: bool,
    weighted: Vec<f64>,
}

impl<'a> Cost<'a> {
    pub fn new(
        source: &'a dyn Source,
        targets: Targets<'a>,
        points: usize,
        parameters: usize,
        max_entries: usize,
    ) -> Self {
        // A block is held for the accepted point and for the trial, in half the memory.
        let affordable = (max_entries / (4 * (parameters + 1))).clamp(1, BLOCK_ROWS);
        let block_rows = if source.is_separable() {
            points.min(affordable)
        } else {
            points
        };
        Self {
            source,
            targets,
            points,
            block_rows,
            max_entries,
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (points, rows) = (self.points, self.block_rows);
        let mut start = 0;
        std::iter::from_fn(move || {
            let block = start..points.min(start + rows);
            start = block.end;
            (!block.is_empty()).then_some(block)
        })
    }

    /// Whether every call has had the same number of rows.
    pub fn is_whole(&self) -> bool {
        self.source.tally().changed.is_none()
    }

    /// Passes each block's rows and values to `visit`. False if the number of rows has changed.
    pub fn visit_values(
        &self,
        x: &[f64],
        scratch: &mut Scratch,
        visit: &mut dyn FnMut(Range<usize>, &[f64]),
    ) -> bool {
        let values = &mut scratch.residuals;
        self.blocks().all(|block| {
            values.resize(block.len(), 0.0);
            self.source.values(x, block.clone(), values);
            let whole = self.is_whole();
            if whole {
                visit(block, values);
            }
            whole
        })
    }

    pub fn value(&self, x: &[f64], scratch: &mut Scratch) -> f64 {
        let (mut total, plain) = (0.0, self.targets.weighting.is_plain());
        let whole = self.visit_values(x, scratch, &mut |block, values| {
            let cost = |(row, &value)| self.targets.cost(row, value).value;
            total += match self.targets.observed.filter(|_| plain) {
                Some(y) => values
                    .iter()
                    .zip(&y[block])
                    .map(|(value, y)| (value - y) * (value - y))
                    .sum::<f64>(),
                None => block.zip(values).map(cost).sum(),
            };
        });
        if whole { total } else { f64::NAN }
    }

    /// Fills `columns` with a block of the Jacobian, then of the values.
    #[inline]
    fn differentiate(&self, x: &[f64], block: Range<usize>, columns: &mut Vec<f64>) -> bool {
        columns.resize(block.len() * (x.len() + 1), 0.0);
        self.source.jacobian(x, block, columns);
        self.is_whole()
    }

    /// Fills in `at` for `x`, leaving out the variables that are `fixed`. It stops early, and
    /// returns false, if the value is above `ceiling` or anything is not finite.
    pub fn linearise(
        &self,
        x: &[f64],
        at: &mut Linearisation,
        fixed: &[bool],
        ceiling: f64,
        scratch: &mut Scratch,
    ) -> bool {
        let n = x.len();
        at.triangle.reset(n);
        let mut totals = Totals::default();
        at.value = f64::NAN;
        for block in self.blocks() {
            if !self.differentiate(x, block.clone(), &mut at.columns) {
                return false;
            }
            let (slopes, values) = at.columns.split_at(n * block.len());
            totals += self.weigh(block, values, scratch);
            if !totals.cost.is_finite() || totals.cost > ceiling {
                at.value = totals.cost;
                return false;
            }
            scratch.needs_reflections = scratch.needs_reflections
                || self.block_rows < self.points
                || !absorb_whole(&mut at.triangle, slopes, fixed, scratch);
            if scratch.needs_reflections {
                absorb(&mut at.triangle, slopes, fixed, scratch);
            }
        }
        (at.value, at.magnitude) = (totals.cost, totals.squared_magnitude.sqrt());
        at.triangle.is_finite()
    }

    /// Leaves the weighted residuals in `scratch`, and the factor for each row unless all are 1.
    #[inline]
    pub fn weigh(&self, block: Range<usize>, values: &[f64], scratch: &mut Scratch) -> Totals {
        let Scratch {
            residuals, factors, ..
        } = scratch;
        residuals.clear();
        factors.clear();
        if self.targets.weighting.is_plain() {
            // In order, so that every way of finding the cost gives the same bits.
            let (mut cost, mut squares) = (0.0, 0.0);
            let mut tally = |z: f64, value: f64| {
                cost += z * z;
                squares += value * value;
                z
            };
            match self.targets.observed {
                Some(y) => residuals.extend(
                    (values.iter().zip(&y[block])).map(|(&value, y)| tally(value - y, value)),
                ),
                None => residuals.extend(values.iter().map(|&value| tally(value, value))),
            }
            return Totals {
                cost,
                squared_magnitude: cost + squares,
            };
        }
        let (loss, mut totals) = (self.targets.weighting.loss, Totals::default());
        for (row, &value) in block.zip(values) {
            let Standardised { z, precision } = self.targets.standardise(row, value);
            let penalty = loss.at(z);
            let root = penalty.weight.sqrt();
            residuals.push(root * z);
            factors.push(root * precision);
            totals.cost += penalty.cost;
            totals.squared_magnitude +=
                (penalty.weight * z).powi(2) + (root * precision * value).powi(2);
        }
        totals
    }

    /// Leaves half the cost's slope in each row's value as the residuals in `scratch`. Returns the cost.
    pub fn weigh_twice(&self, block: Range<usize>, values: &[f64], scratch: &mut Scratch) -> f64 {
        let totals = self.weigh(block, values, scratch);
        multiply(&mut scratch.residuals, &scratch.factors);
        totals.cost
    }

    /// Writes the gradient and returns the value.
    pub fn gradient(
        &self,
        x: &[f64],
        at: &mut Linearisation,
        gradient: &mut [f64],
        scratch: &mut Scratch,
    ) -> f64 {
        gradient.fill(0.0);
        let mut total = 0.0;
        for block in self.blocks() {
            if !self.differentiate(x, block.clone(), &mut at.columns) {
                return f64::NAN;
            }
            let (slopes, values) = at.columns.split_at(x.len() * block.len());
            total += self.weigh_twice(block, values, scratch);
            add_products(gradient, 2.0, slopes, &scratch.residuals);
        }
        total
    }

    /// Writes JᵀW times the rows' second derivatives along `direction`.
    pub fn project_curvatures(
        &self,
        x: &[f64],
        at: &mut Linearisation,
        direction: &[f64],
        projection: &mut [f64],
        scratch: &mut Scratch,
    ) {
        projection.fill(0.0);
        for block in self.blocks() {
            if block.len() < self.points {
                self.differentiate(x, block.clone(), &mut at.columns);
            }
            let (slopes, values) = at.columns.split_at(x.len() * block.len());
            scratch.factors.clear();
            if !self.targets.weighting.is_plain() {
                self.weigh(block.clone(), values, scratch);
            }
            let curvatures = &mut scratch.residuals;
            curvatures.resize(block.len(), 0.0);
            self.source.curvatures(x, direction, block, curvatures);
            multiply(curvatures, &scratch.factors);
            multiply(curvatures, &scratch.factors);
            add_products(projection, 1.0, slopes, curvatures);
        }
    }

    /// The cost on one tape.
    pub fn record(&self, x: &[f64], tape: &mut Expansion, gradient: &mut [f64]) -> f64 {
        let sum = Sum {
            range: 0..self.points,
            fold: &|row, value| self.targets.cost(row, value),
        };
        let value = self.source.record(x, sum, tape, gradient);
        if self.is_whole() { value } else { f64::NAN }
    }

    /// The sum of all rows under `fold`, with its derivatives.
    pub fn expand(
        &self,
        x: &[f64],
        fold: Fold<'_>,
        output: SecondOrder<'_>,
        scratch: &mut Scratch,
    ) -> f64 {
        let Scratch {
            gradient, hessian, ..
        } = scratch;
        gradient.resize(output.gradient.len(), 0.0);
        hessian.resize(output.hessian.len(), 0.0);
        output.gradient.fill(0.0);
        output.hessian.fill(0.0);
        let mut total = 0.0;
        for range in self.blocks() {
            let part = SecondOrder { gradient, hessian };
            total += self.source.hessian(x, Sum { range, fold }, part);
            add_scaled(output.gradient, 1.0, gradient);
            add_scaled(output.hessian, 1.0, hessian);
        }
        if self.is_whole() { total } else { f64::NAN }
    }
}

#[derive(Default)]
pub(super) struct Totals {
    pub cost: f64,
    pub squared_magnitude: f64,
}

impl AddAssign for Totals {
    #[inline]
    fn add_assign(&mut self, block: Self) {
        self.cost += block.cost;
        self.squared_magnitude += block.squared_magnitude;
    }
}

/// Entry by entry; no factors stand for ones.
fn multiply(entries: &mut [f64], factors: &[f64]) {
    for (entry, factor) in entries.iter_mut().zip(factors) {
        *entry *= factor;
    }
}

/// `target += factor * slopesᵀ vector`.
fn add_products(target: &mut [f64], factor: f64, slopes: &[f64], vector: &[f64]) {
    for (entry, column) in target.iter_mut().zip(slopes.chunks_exact(vector.len())) {
        *entry += factor * dot(column, vector);
    }
}

/// As [`absorb`], for all the rows at once. False if they are not well conditioned.
#[inline]
fn absorb_whole(
    triangle: &mut Triangle,
    slopes: &[f64],
    fixed: &[bool],
    scratch: &mut Scratch,
) -> bool {
    let Scratch {
        residuals,
        factors,
        weighted,
        ..
    } = scratch;
    if fixed.contains(&true) {
        return false;
    } else if factors.is_empty() {
        return triangle.absorb_if_well_conditioned(slopes, residuals);
    }
    slopes.clone_into(weighted);
    (weighted.chunks_exact_mut(factors.len())).for_each(|column| multiply(column, factors));
    triangle.absorb_if_well_conditioned(weighted, residuals)
}

/// Feeds a block, with the weights and residuals in `scratch`, to the factorisation.
fn absorb(triangle: &mut Triangle, slopes: &[f64], fixed: &[bool], scratch: &mut Scratch) {
    let (n, height) = (fixed.len(), scratch.residuals.len());
    let mut start = 0;
    while start < height {
        let rows = start..height.min(start + PANEL_ROWS);
        let packs = rows.len().div_ceil(PACK);
        let factors = scratch.factors.get(rows.clone()).unwrap_or_default();
        scratch.panel.resize(packs * (n + 1), [0.0; PACK]);
        let mut targets = &mut scratch.panel[..];
        for (column, &fixed) in fixed.iter().enumerate() {
            let target;
            (target, targets) = targets.split_at_mut(packs);
            if fixed {
                target.fill([0.0; PACK]);
            } else {
                pack(target, &slopes[column * height..][rows.clone()]);
                multiply(target.as_flattened_mut(), factors);
            }
        }
        pack(targets, &scratch.residuals[rows.clone()]);
        triangle.absorb(&mut scratch.panel);
        start = rows.end;
    }
}

/// Copies `entries`, and fills the last pack with zeros.
#[inline(always)]
fn pack(target: &mut [Pack], entries: &[f64]) {
    target[target.len() - 1] = [0.0; PACK];
    target.as_flattened_mut()[..entries.len()].copy_from_slice(entries);
}
