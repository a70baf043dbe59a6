//! The Gauss-Newton model of a fit whose Jacobian is sparse: JᵀJ and Jᵀr, gathered a block of rows at a time.

use std::collections::HashSet;
use std::ops::Range;

use super::cost::{Cost, Scratch, Totals};
use crate::ad::derivative::Expansion;
use crate::ad::derivative::vector::{SparseJacobian, SparseRows, Sum};
use crate::base::evaluator::Curvature;
use crate::base::pool::Pooled;
use crate::linalg::{Cliques, Symmetric, add_scaled, all_finite, norm};
use crate::solve::failure::Failure;
use crate::solve::state::Budget;

/// A model's rows are recorded this many at a time, which keeps the tape in the cache...
const BLOCK_ROWS: usize = 512;
/// ...or one for every so many parameters, since each recording has to set them all up.
const PARAMETERS_PER_ROW: usize = 16;
/// JᵀJ, its factor and a block of J share the memory.
const MATRICES: usize = 3;
/// Where QR is possible, at most one entry of J in so many may be other than zero...
const SPARSITY: usize = 4;
/// ...and it must save this factor in multiply-adds, as scattered ones are slower.
const SAVING: f64 = 8.0;
/// Where it is not, an iteration may take this many multiply-adds for each entry of J, the work of a few
/// hundred gradients. Beyond that, methods without a matrix are likely to be faster...
const OPERATIONS_PER_ENTRY: f64 = 1e4;
/// ...unless it takes only a fraction of a second anyway.
const FEW_OPERATIONS: f64 = 2e9;

/// What a fit can do instead.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Alternative {
    #[default]
    DenseQr,
    GeneralMethod,
}

#[derive(Default)]
pub(super) struct NormalEquations {
    /// JᵀJ, weighted, at the last point that was linearised.
    pub matrix: Symmetric,
    /// See [`Linearisation::magnitude`](super::cost::Linearisation::magnitude).
    pub magnitude: f64,
    /// Whether a gradient has been found since, at another point.
    pub is_stale: bool,
    pub alternative: Alternative,
    block_rows: usize,
    jacobian: SparseJacobian,
    /// Where `jacobian` was found, if it is the whole and has yet to be used.
    unused_at: Option<Vec<f64>>,
    weighted: Vec<f64>,
    /// The second-order term at the last point that was linearised, if it takes one recording.
    second_order: Option<Pooled<Expansion>>,
}

/// The size of a pattern.
#[derive(Default)]
struct Counts {
    entries: f64,
    /// Multiply-adds to form JᵀJ and to factorise it.
    operations: f64,
}

/// Why JᵀJ could not be formed.
enum Fault {
    OutsidePattern,
    /// The cost or its slopes are not finite, or there are too many.
    NoModel,
}

impl NormalEquations {
    /// Ready for the pattern at `x`, if that beats the `alternative` and fits in the memory.
    pub fn new(cost: &Cost<'_>, x: &[f64], alternative: Alternative) -> Option<Self> {
        let (m, n) = (cost.points, x.len());
        let mut equations = Self {
            block_rows: match cost.source.is_separable() {
                true => m.min(BLOCK_ROWS.max(n / PARAMETERS_PER_ROW)),
                false => m,
            },
            alternative,
            ..Self::default()
        };
        let max_slopes = match alternative {
            Alternative::DenseQr => equations.block_rows.saturating_mul(n) / SPARSITY,
            Alternative::GeneralMethod => usize::MAX,
        };
        // QR takes its Jacobian from lanes, on which a long computation needs no memory.
        equations.jacobian.max_tape_bytes =
            (alternative == Alternative::DenseQr).then(|| cost.max_entries * size_of::<f64>());
        let counts = equations.analyse(&equations.blocked(cost), x, max_slopes)?;
        let affordable = match alternative {
            Alternative::DenseQr => (m + n) as f64 * (n * n) as f64 / SAVING,
            Alternative::GeneralMethod => FEW_OPERATIONS.max(OPERATIONS_PER_ENTRY * counts.entries),
        };
        (counts.operations <= affordable).then_some(equations)
    }

    /// The cost in the blocks that are recorded together.
    pub fn blocked<'a>(&self, cost: &Cost<'a>) -> Cost<'a> {
        Cost {
            block_rows: self.block_rows,
            ..*cost
        }
    }

    /// False if there are more slopes than `max_slopes` or the memory allow, or the rows are not all there.
    fn differentiate(
        &mut self,
        cost: &Cost<'_>,
        x: &[f64],
        block: Range<usize>,
        max_slopes: usize,
    ) -> bool {
        if self.unused_at.take().is_some_and(|point| point == x) {
            return true;
        }
        let max_slopes = max_slopes.min(cost.max_entries / MATRICES);
        (cost.source).sparse_jacobian(x, block, &mut self.jacobian, max_slopes) && cost.is_whole()
    }

    /// Lays the matrix out for the pattern at `x`.
    fn analyse(&mut self, cost: &Cost<'_>, x: &[f64], max_slopes: usize) -> Option<Counts> {
        let (mut cliques, mut known) = (Cliques::new(x.len()), HashSet::new());
        let (mut counts, max_entries) = (Counts::default(), cost.max_entries / MATRICES);
        for block in cost.blocks() {
            if !self.differentiate(cost, x, block, max_slopes) || cliques.size() > max_entries {
                return None;
            }
            for group in self.jacobian.rows.groups() {
                let width = group.variables.len();
                if width * width / 2 > max_entries {
                    return None;
                }
                counts.entries += group.slopes.len() as f64;
                counts.operations += 0.5 * group.slopes.len() as f64 * width as f64;
                // Among many blocks the same pattern recurs, and memory must not grow with the rows.
                if self.block_rows == cost.points
                    || known.insert(Cliques::fingerprint(group.variables))
                {
                    cliques.push(group.variables);
                }
            }
        }
        self.matrix = Symmetric::for_cliques(&cliques, max_entries)?;
        counts.operations += self.matrix.symbolic().operations();
        // A tie has to be met again, by an evaluation that reports it.
        if self.block_rows == cost.points && !cost.source.ties().met() {
            self.unused_at = Some(x.to_vec());
        }
        Some(counts)
    }

    /// Forms the model at `x` without the variables that are `fixed`, and returns the cost. If there is no
    /// finite model, the gradient is NaN.
    pub fn linearise(
        &mut self,
        cost: &Cost<'_>,
        x: &[f64],
        fixed: &[bool],
        gradient: &mut [f64],
        scratch: &mut Scratch,
    ) -> f64 {
        let cost = &self.blocked(cost);
        (self.second_order, self.is_stale) = (None, false);
        let mut outcome = self.assemble(cost, x, fixed, gradient, scratch);
        // A branch in the function can change the pattern.
        if matches!(outcome, Err(Fault::OutsidePattern))
            && self.analyse(cost, x, usize::MAX).is_some()
        {
            outcome = self.assemble(cost, x, fixed, gradient, scratch);
        }
        outcome.unwrap_or_else(|_| {
            gradient.fill(f64::NAN);
            cost.value(x, scratch)
        })
    }

    fn assemble(
        &mut self,
        cost: &Cost<'_>,
        x: &[f64],
        fixed: &[bool],
        gradient: &mut [f64],
        scratch: &mut Scratch,
    ) -> Result<f64, Fault> {
        let mut totals = Totals::default();
        self.matrix.clear();
        gradient.fill(0.0);
        for block in cost.blocks() {
            if !self.differentiate(cost, x, block.clone(), usize::MAX) {
                return Err(Fault::NoModel);
            }
            let rows = &self.jacobian.rows;
            totals += cost.weigh(block, &rows.values, scratch);
            if !totals.cost.is_finite() || rows.undefined.iter().any(|&index| !fixed[index]) {
                return Err(Fault::NoModel);
            }
            let output = (&mut self.matrix, &mut *gradient);
            absorb(rows, fixed, scratch, &mut self.weighted, output)?;
        }
        self.magnitude = totals.squared_magnitude.sqrt();
        match all_finite(gradient) && self.matrix.has_finite_diagonal() {
            true => Ok(totals.cost),
            false => Err(Fault::NoModel),
        }
    }

    /// Writes the gradient and returns the cost, from one sweep over each block.
    pub fn gradient(
        &mut self,
        cost: &Cost<'_>,
        x: &[f64],
        gradient: &mut [f64],
        scratch: &mut Scratch,
    ) -> f64 {
        let (cost, mut total) = (&self.blocked(cost), 0.0);
        (self.unused_at, self.is_stale) = (None, true);
        gradient.fill(0.0);
        for block in cost.blocks() {
            if cost
                .source
                .record_rows(x, block.clone(), &mut self.jacobian)
                && cost.is_whole()
            {
                let part = cost.weigh_twice(block.clone(), &self.jacobian.rows.values, scratch);
                let slopes = self.jacobian.pull_back(x.len(), &scratch.residuals);
                if all_finite(slopes) || !part.is_finite() {
                    add_scaled(gradient, 2.0, slopes);
                    total += part;
                    continue;
                }
            }
            if !self.differentiate(cost, x, block.clone(), usize::MAX) {
                gradient.fill(f64::NAN);
                return cost.value(x, scratch);
            }
            let rows = &self.jacobian.rows;
            total += cost.weigh_twice(block, &rows.values, scratch);
            for group in rows.groups() {
                for (row, slopes) in group.each_row() {
                    for (&variable, slope) in group.variables.iter().zip(slopes) {
                        gradient[variable as usize] += 2.0 * scratch.residuals[row] * slope;
                    }
                }
            }
            (rows.undefined.iter()).for_each(|&variable| gradient[variable] = f64::NAN);
        }
        total
    }

    /// See [`SparseResiduals::multiply_second_order`](crate::solve::state::SparseResiduals).
    pub fn multiply_second_order(
        &mut self,
        cost: &Cost<'_>,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        if let Some(tape) = &mut self.second_order {
            tape.multiply(vector, product);
            return Ok(());
        }
        budget.spend()?;
        let (mut tape, mut part) = (Expansion::take(), vec![0.0; x.len()]);
        let fold = &|row, value| cost.targets.remainder(row, value);
        product.fill(0.0);
        for range in self.blocked(cost).blocks() {
            cost.source
                .record(x, Sum { range, fold }, &mut tape, &mut part);
            tape.multiply(vector, &mut part);
            add_scaled(product, 1.0, &part);
        }
        self.second_order = (self.block_rows == cost.points).then_some(tape);
        Ok(())
    }

    /// The norm of the difference between the residuals at two points, each over its sigma.
    pub fn residual_distance(&self, cost: &Cost<'_>, from: &[f64], to: &[f64]) -> f64 {
        let mut distance = 0.0_f64;
        for block in self.blocked(cost).blocks() {
            let [before, mut changes] = [from, to].map(|x| {
                let mut values = vec![0.0; block.len()];
                cost.source.values(x, block.clone(), &mut values);
                values
            });
            for ((row, change), before) in block.zip(&mut changes).zip(before) {
                *change = (*change - before) / cost.targets.weighting.sigma(row);
            }
            distance = distance.hypot(norm(&changes));
        }
        distance
    }
}

/// Adds a block, with the weights and residuals in `scratch`, to JᵀJ and to the gradient.
fn absorb(
    rows: &SparseRows,
    fixed: &[bool],
    scratch: &Scratch,
    weighted: &mut Vec<f64>,
    (matrix, gradient): (&mut Symmetric, &mut [f64]),
) -> Result<(), Fault> {
    for group in rows.groups() {
        weighted.clear();
        for (row, slopes) in group.each_row() {
            let factor = scratch.factors.get(row).copied().unwrap_or(1.0);
            let twice_residual = 2.0 * scratch.residuals[row];
            weighted.extend(
                group
                    .variables
                    .iter()
                    .zip(slopes)
                    .map(|(&variable, slope)| {
                        let slope = if fixed[variable as usize] {
                            0.0
                        } else {
                            factor * slope
                        };
                        gradient[variable as usize] += twice_residual * slope;
                        slope
                    }),
            );
        }
        if !matrix.add_gram(group.variables, weighted) {
            return Err(Fault::OutsidePattern);
        }
    }
    Ok(())
}
