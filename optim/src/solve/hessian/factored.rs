//! Newton steps from an LDLᵀ factorisation of the Hessian.

use nalgebra::{DMatrix, DVectorViewMut};

use super::factor::Factor;
use super::{Inverse, VALLEY_SHIFT};
use crate::base::envelope::Envelope;
use crate::base::evaluator::{Curvature, LARGEST_DENSE};
use crate::base::pool::Pooled;
use crate::linalg::{Pivoting, Rejected, add_scaled, larger, weighted_dot};
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Definiteness, Iterate};
use crate::solve::thresholds::{
    CLEAR_OF_ROUNDING, HALF_PRECISION, LOST_IN_ROUNDING, MAX_TRIALS, SHORT_STEP,
};

/// A failed shift grows by at least this factor.
const SHIFT_GROWTH: f64 = 4.0;
/// A shift exceeds what is known to be needed by this factor, or the step would be nearly infinite.
const SHIFT_MARGIN: f64 = 2.0;
/// A coupling this far above the diagonal entries makes those useless as a measure of scale.
const DOMINANT_COUPLING: f64 = 100.0;
/// A Hessian and its factor then take a few hundred kilobytes.
const MOST_ENTRIES_KEPT: usize = 20_000;

/// What Newton's method does about a Hessian that is not positive definite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Modification {
    #[default]
    Shift,
    AbsolutePivots {
        least: f64,
    },
    None,
}

#[derive(Default)]
pub struct Factored {
    /// The most entries that the Hessian may have.
    max_entries: usize,
    hessian: Envelope,
    ldl: Factor,
    diagonal: Vec<f64>,
    /// The shift that last succeeded, from which the next search starts.
    shift: f64,
    damping: Vec<f64>,
    /// A direction of negative curvature, from the last factorisation that failed.
    negative_curvature: Vec<f64>,
    /// The variables that were decoupled.
    active: Vec<usize>,
}

impl Inverse for Factored {
    #[inline]
    fn apply(&mut self, vector: &mut [f64]) {
        self.solve(vector);
    }

    #[inline]
    fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }
}

impl Factored {
    /// One from the thread's pool, since a small solve takes as long as a few dozen allocations.
    pub fn take(max_entries: usize) -> Pooled<Self> {
        let mut model = Pooled::<Self>::take();
        (model.max_entries, model.shift) = (max_entries, 0.0);
        model
    }

    /// Frees matrices that are too large to keep in the pool.
    pub fn shed(&mut self) {
        if self.hessian.values().len() > MOST_ENTRIES_KEPT {
            *self = Self::default();
        }
    }

    /// Writes the Newton step on the assembled Hessian. False if that needs its `modification`.
    #[inline]
    pub fn exact_step(
        &mut self,
        iterate: &Iterate,
        modification: Modification,
        step: &mut [f64],
    ) -> bool {
        let is_exact = !matches!(modification, Modification::AbsolutePivots { .. })
            && self.factorize().is_ok();
        if is_exact {
            self.shift = 0.0;
            step.copy_from_slice(&iterate.descent);
            self.solve(step);
        }
        is_exact
    }

    /// Writes the step with that `modification`.
    pub fn modified_step(
        &mut self,
        iterate: &Iterate,
        modification: Modification,
        step: &mut [f64],
    ) -> Definiteness {
        step.copy_from_slice(&iterate.descent);
        match modification {
            Modification::AbsolutePivots { least } => {
                let definiteness = self.factorize_absolute(least);
                self.solve(step);
                definiteness
            }
            Modification::None => {
                self.solve_indefinite(step);
                Definiteness::Indefinite
            }
            Modification::Shift => {
                self.solve_shifted(iterate, step);
                Definiteness::Modified
            }
        }
    }

    /// Factorises a Hessian that may be singular. False if it has negative curvature.
    pub fn factorize_across(&mut self) -> bool {
        let pivoting = Pivoting {
            diagonal: &self.diagonal,
            shift: VALLEY_SHIFT,
            damping: &[],
            least: 0.5 * VALLEY_SHIFT,
        };
        self.ldl.factorize(&self.hessian, &pivoting).is_ok()
    }

    /// Writes a step across a valley. False if the Hessian has negative curvature, or more than rounding
    /// error leads along the valley.
    pub fn step_across(&mut self, iterate: &Iterate, step: &mut [f64]) -> bool {
        if !self.factorize_across() {
            return false;
        }
        step.copy_from_slice(&iterate.descent);
        self.ldl.solve(step);
        // The part along the valley is what the shift alone accounts for.
        let along = &mut self.damping;
        along.clear();
        along.extend(
            (step.iter().zip(&self.diagonal))
                .map(|(step, diagonal)| VALLEY_SHIFT * diagonal * step),
        );
        self.ldl.solve(along);
        add_scaled(step, -1.0, along);
        iterate.length_in(&self.diagonal, along) <= SHORT_STEP
    }

    /// Applies the inverse of the matrix that was last factorised.
    #[inline]
    pub fn solve(&self, vector: &mut [f64]) {
        self.ldl.solve(vector);
    }

    /// Whether the factorisation is for the iterate's active set.
    pub fn suits(&self, iterate: &Iterate) -> bool {
        self.active == iterate.active.indices()
    }

    pub fn inspect(&mut self, iterate: &Iterate) -> Option<Vec<f64>> {
        self.repair(iterate);
        self.damping.clear();
        self.damping.resize(iterate.dimension(), 0.0);
        self.factorize_shifted(0.0);
        (!self.negative_curvature.is_empty()).then(|| self.negative_curvature.clone())
    }

    fn solve_shifted(&mut self, iterate: &Iterate, step: &mut [f64]) {
        self.repair(iterate);
        // Damping by the slope keeps a variable with no curvature within its scale.
        let weight = f64::from(Mechanism::GradientDamping.is_on());
        let slopes = iterate.descent.iter().enumerate();
        self.damping.clear();
        (self.damping).extend(slopes.map(|(i, slope)| weight * slope.abs() / iterate.scale(i)));
        self.factorize_shifted(self.shift / SHIFT_GROWTH);
        self.solve(step);
        // Along a valley the slope is rounding error, which the least shift turns into a step long
        // enough to leave the floor where it bends. With this one, that step's square is rounding too.
        if self.shift < HALF_PRECISION
            && iterate.is_negligible(step)
            && Mechanism::SteadyingShift.is_on()
        {
            step.copy_from_slice(&iterate.descent);
            self.factorize_shifted(HALF_PRECISION);
            self.solve(step);
        }
    }

    /// Forms the Hessian, with each active variable decoupled. False if it has too many entries.
    #[inline]
    pub fn assemble(&mut self, curvature: &mut dyn Curvature, iterate: &Iterate) -> bool {
        let fits = curvature.assemble(&mut self.hessian, self.max_entries);
        if fits {
            iterate.active.indices().clone_into(&mut self.active);
            if !self.active.is_empty() {
                self.hessian.isolate(&self.active);
            }
            self.diagonal.resize(iterate.dimension(), 0.0);
            self.read_diagonal(iterate);
        }
        fits
    }

    #[inline]
    fn read_diagonal(&mut self, iterate: &Iterate) {
        for (diagonal, row) in self.diagonal.iter_mut().zip(self.hessian.rows()) {
            *diagonal = row[row.len() - 1].abs();
        }
        iterate.active.mask(&mut self.diagonal);
    }

    /// Factorises the assembled Hessian as it is, if it is positive definite.
    #[inline]
    pub fn factorize(&mut self) -> Result<(), Rejected> {
        let pivoting = Pivoting {
            diagonal: &self.diagonal,
            shift: 0.0,
            damping: &[],
            least: LOST_IN_ROUNDING,
        };
        self.ldl.factorize(&self.hessian, &pivoting)
    }

    /// Drops second derivatives that do not exist, and gives a variable that has little curvature of
    /// its own the diagonal entry that its couplings imply.
    fn repair(&mut self, iterate: &Iterate) {
        // The usual case, told in one pass.
        let least = self
            .diagonal
            .iter()
            .fold(f64::MAX, |least, &entry| least.min(entry));
        let is_modest = |all, entry: &f64| all & (entry.abs() < DOMINANT_COUPLING * least);
        if least.is_normal() && self.hessian.values().iter().fold(true, is_modest) {
            return;
        }
        for entry in self.hessian.parts_mut().1 {
            if !entry.is_normal() {
                *entry = 0.0;
            }
        }
        self.read_diagonal(iterate);
        if !Mechanism::DiagonalRepair.is_on() {
            return;
        }
        for (i, row) in self.hessian.rows().enumerate() {
            let width = row.len() - 1;
            for (j, coupling) in (i - width..i).zip(row) {
                let coupling = coupling.abs();
                let implied = |other: f64| (coupling / other * coupling).min(f64::MAX);
                match (self.diagonal[i], self.diagonal[j]) {
                    // The usual case, told without a root.
                    (a, b) if coupling <= DOMINANT_COUPLING * a.min(b) => {}
                    (0.0, other) if other > 0.0 => self.diagonal[i] = implied(other),
                    (other, 0.0) if other > 0.0 => self.diagonal[j] = implied(other),
                    (a, b) if coupling > DOMINANT_COUPLING * a.sqrt() * b.sqrt() => {
                        let ratio = iterate.scale(j) / iterate.scale(i);
                        self.diagonal[i] = larger(a, coupling * ratio);
                        self.diagonal[j] = larger(b, coupling / ratio);
                    }
                    _ => {}
                }
            }
        }
    }

    /// Factorises H + damping + shift × diagonal, for nearly the least shift from `first` up.
    fn factorize_shifted(&mut self, first: f64) {
        self.shift = first.max(CLEAR_OF_ROUNDING);
        self.negative_curvature.clear();
        for _ in 0..MAX_TRIALS {
            let Err(rejected) = self.try_shift() else {
                return;
            };
            // The curvature along that direction bounds the shift that is still lacking.
            self.negative_curvature.resize(self.diagonal.len(), 0.0);
            self.ldl
                .negative_curvature(rejected, &mut self.negative_curvature);
            let lacking = -rejected.pivot
                / weighted_dot(
                    &self.negative_curvature,
                    &self.diagonal,
                    &self.negative_curvature,
                );
            let enough = (SHIFT_MARGIN * (self.shift + lacking)).min(f64::MAX);
            self.shift = if lacking.is_finite() {
                larger(SHIFT_GROWTH * self.shift, enough)
            } else {
                SHIFT_GROWTH * self.shift
            };
        }
        // Entries overflow: fall back on the diagonal alone.
        self.hessian.reset(0..self.diagonal.len());
        self.shift = 1.0;
        let _ = self.try_shift();
    }

    fn try_shift(&mut self) -> Result<(), Rejected> {
        let (diagonal, least) = (&self.diagonal, 0.25 * self.shift);
        let pivoting = Pivoting {
            diagonal,
            shift: self.shift,
            damping: &self.damping,
            least,
        };
        if diagonal.iter().all(|entry| (least * entry).is_normal()) {
            return self.ldl.factorize(&self.hessian, &pivoting);
        }
        self.ldl.general().factorize(
            &self.hessian,
            |row| pivoting.added(row),
            |row, pivot| {
                if diagonal[row] == 0.0 && !pivot.is_normal() {
                    // The function ignores this variable, so any pivot will do.
                    Some(1.0)
                } else {
                    (pivot > least * diagonal[row]).then(|| pivot.max(f64::MIN_POSITIVE))
                }
            },
        )
    }

    fn factorize_absolute(&mut self, least: f64) -> Definiteness {
        let mut definiteness = Definiteness::Positive;
        let _ = self.ldl.general().factorize(
            &self.hessian,
            |_| 0.0,
            |_, pivot| {
                if pivot < least || pivot.is_nan() {
                    definiteness = Definiteness::Modified;
                }
                // L does not exist past a zero pivot.
                Some(if pivot == 0.0 { least } else { pivot })
            },
        );
        self.ldl
            .general()
            .replace_pivots(|pivot| pivot.abs().max(least));
        definiteness
    }

    fn solve_indefinite(&mut self, vector: &mut [f64]) {
        let n = vector.len();
        let solved = if n <= LARGEST_DENSE {
            let entry = |i: usize, j: usize| {
                let row = self.hessian.row(i.max(j));
                row.iter().rev().nth(i.abs_diff(j)).copied().unwrap_or(0.0)
            };
            let mut column = DVectorViewMut::from_slice(vector, n);
            DMatrix::from_fn(n, n, entry).lu().solve_mut(&mut column)
        } else {
            let vet = |_, pivot: f64| pivot.is_normal().then_some(pivot);
            let factorised = self.ldl.general().factorize(&self.hessian, |_| 0.0, vet);
            factorised.map(|()| self.solve(vector)).is_ok()
        };
        if !solved {
            vector.fill(f64::NAN);
        }
    }
}
