//! What a minimum says about its own precision, and the reasons why it may say nothing.

use std::sync::Arc;

use super::root::{Root, SparseRoot};
use crate::base::error::{Error, ErrorKind};
use crate::base::minimum::{ActiveBound, Side};
use crate::base::names::Naming;
use crate::base::wording::{LISTED, Rounded};
use crate::linalg::{Cholesky, Symmetric, Triangle, Weakest, larger, norm, scale};

/// A column of R is undetermined if the others match it to this fraction, and so is a direction in which
/// JᵀJ is this fraction of its diagonal: rounding then leaves its error only a digit or two.
const UNDETERMINED: f64 = 1e-13;
/// A parameter is named as part of an undetermined combination from this share of it upwards.
const INVOLVED: f64 = 1e-4;
/// This fraction of its diagonal lets a singular matrix be factorised, to find the combination.
const RIDGE: f64 = 1e-11;

/// A minimum with the curvature there.
#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    pub names: Naming,
    pub x: Vec<f64>,
    pub active_bounds: Vec<ActiveBound>,
    pub isolated: bool,
    pub information: Result<Information, Refusal>,
    pub scale: Result<Scale, Refusal>,
}

/// The matrix whose inverse, times [`Scale::variance`], is the covariance.
#[derive(Clone, Debug)]
pub(crate) enum Information {
    /// R, where it is RᵀR.
    Factor(Triangle),
    Sparse {
        matrix: Arc<Symmetric>,
        /// The numbers that a dense covariance may hold.
        max_entries: usize,
    },
}

impl Information {
    pub fn sparse(matrix: Symmetric, max_entries: usize) -> Self {
        Self::Sparse {
            matrix: Arc::new(matrix),
            max_entries,
        }
    }
}

/// The size of the errors in the data.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Scale {
    #[cfg_attr(feature = "serde", serde(with = "crate::base::number"))]
    pub variance: f64,
    /// The rise of the cost at one standard error from the minimum.
    #[cfg_attr(feature = "serde", serde(with = "crate::base::number"))]
    pub rise: f64,
    /// The degrees of freedom of the estimate; none if the size is known.
    pub degrees: Option<usize>,
}

impl Scale {
    pub fn known(variance: f64) -> Self {
        Self {
            variance,
            rise: variance,
            degrees: None,
        }
    }

    pub fn estimated(variance: f64, degrees: usize) -> Self {
        Self {
            degrees: Some(degrees),
            ..Self::known(variance)
        }
    }
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub(crate) enum Refusal {
    NoDegreesOfFreedom,
    AllOutliers,
    NotSmooth,
    TooLarge,
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let (kind, message) = match refusal {
            Refusal::NoDegreesOfFreedom => (
                ErrorKind::NoDegreesOfFreedom,
                "there are no degrees of freedom from which to estimate the size of the errors; \
                 add points, `.fix(..)` a parameter, or state the size with `.sigma(..)` and use \
                 no robust loss",
            ),
            Refusal::AllOutliers => (
                ErrorKind::Undetermined,
                "the loss treats most points as outliers, which leaves nothing to estimate the \
                 errors from; raise its scale to the size of an ordinary residual",
            ),
            Refusal::NotSmooth => (
                ErrorKind::NotSmooth,
                "the derivatives do not exist at the minimum, so it has no covariance; use \
                 `.profile(..)` for intervals",
            ),
            Refusal::TooLarge => (
                ErrorKind::MemoryLimit,
                "the problem is too large for a covariance, whose factor must stay within \
                 `.max_memory(..)` and take no more than seconds to find; use `.profile(..)` for \
                 the parameters that matter",
            ),
        };
        Self::new(kind, message)
    }
}

/// Fails unless a problem's value at a result's point is the result's own. `unit` is the rise at one
/// standard error.
pub(super) fn check_same_problem(found: f64, expected: f64, unit: f64) -> Result<(), Error> {
    /// Far above the rounding of a sum taken in another order.
    const AGREEMENT: f64 = 1e-9;
    match (found - expected).abs() <= AGREEMENT * (expected.abs() + unit) {
        true => Ok(()),
        false => Err(another_problem(&format!(
            "its value is {}, but here it would be {}",
            Rounded(expected),
            Rounded(found)
        ))),
    }
}

pub(super) fn another_problem(difference: &str) -> Error {
    Error::new(
        ErrorKind::InvalidSetting,
        format!(
            "the result is not from this problem: {difference}; use the same data, sigma, loss, bounds \
             and fixed variables, as by keeping the problem in a `let`"
        ),
    )
}

pub(super) fn side_of(active_bounds: &[ActiveBound], index: usize) -> Option<Side> {
    let position = active_bounds.binary_search_by_key(&index, |bound| bound.index);
    position.ok().map(|position| active_bounds[position].side)
}

/// A move of one variable, offset as well as the earlier ones can.
struct Combination {
    variable: usize,
    /// The effect that each variable's move would have alone.
    shares: Vec<f64>,
    /// The effect that is left, relative to those.
    strength: f64,
}

impl Evidence {
    /// Whether each variable is on a bound or fixed.
    pub fn held(&self) -> Vec<bool> {
        let is_held = |index| side_of(&self.active_bounds, index).is_some();
        (0..self.x.len()).map(is_held).collect()
    }

    /// That of the covariance, for errors of this `variance` in the data.
    pub(super) fn root(&self, variance: f64) -> Result<Root, Error> {
        Ok(
            match self.information.as_ref().map_err(|&refusal| refusal)? {
                Information::Factor(factor) => {
                    let mut rows = self.inverse_factor(factor)?;
                    scale(&mut rows, variance.sqrt());
                    Root::Dense(rows)
                }
                Information::Sparse { matrix, .. } => {
                    let factor = self.sparse_factor(matrix)?;
                    Root::Sparse(Arc::new(SparseRoot::new(
                        Arc::clone(matrix),
                        factor,
                        variance,
                    )))
                }
            },
        )
    }

    /// The factor of `matrix` in the variables that are not held.
    fn sparse_factor(&self, matrix: &Symmetric) -> Result<Cholesky, Error> {
        let (held, diagonal) = (self.held(), matrix.diagonal());
        let is_idle = |k: usize| !held[k] && !diagonal[k].is_normal();
        if let Some(idle) = (0..held.len()).find(|&k| is_idle(k)) {
            return Err(self.undetermined(&Vec::from_iter((0..held.len()).map(|k| k == idle))));
        }
        let mut factor = Cholesky::default();
        let mut factorise =
            |ridge: f64| factor.factorise(matrix, |k| (!held[k]).then(|| ridge * diagonal[k]));
        let is_regular = self.isolated && factorise(0.0);
        if !is_regular && !factorise(RIDGE) {
            return Err(Refusal::NotSmooth.into());
        }
        let weakest = Weakest::of(matrix, &diagonal, &factor);
        if is_regular && weakest.eigenvalue > UNDETERMINED {
            return Ok(factor);
        }
        let shares = weakest.direction.iter().zip(&diagonal);
        let involved = shares.map(|(by, diagonal)| by.abs() * diagonal.sqrt() > INVOLVED);
        Err(self.undetermined(&involved.collect::<Vec<_>>()))
    }

    /// The rows of R⁻¹, end to end, with zeros for the variables that are held.
    fn inverse_factor(&self, whole: &Triangle) -> Result<Vec<f64>, Error> {
        let (n, held) = (self.x.len(), self.held());
        let mut factor = Triangle::default();
        factor.restrict(whole, &held, &mut Vec::new());
        let mut norms = vec![0.0; n];
        factor.column_norms(&mut norms);
        let (mut inverse, mut combinations) = (vec![0.0; n * n], Vec::new());
        for k in (0..n).filter(|&k| !held[k]) {
            let mut moves: Vec<f64> = (0..n).map(|row| -factor.at(row, k)).collect();
            moves[k] = 0.0;
            factor.solve(&mut moves);
            moves[k] = 1.0;
            let pivot = factor.at(k, k);
            (0..=k).for_each(|row| inverse[row * n + k] = moves[row] / pivot);
            let shares = moves.iter().zip(&norms).map(|(by, norm)| (by * norm).abs());
            let shares: Vec<f64> = shares.collect();
            combinations.push(Combination {
                variable: k,
                strength: larger(0.0, pivot / norm(&shares)),
                shares,
            });
        }
        // If the solver found a valley that the factor does not show, it lies where that is weakest.
        let weakest = combinations
            .iter()
            .map(|c| c.strength)
            .fold(f64::INFINITY, f64::min);
        let limit = larger(UNDETERMINED, if self.isolated { 0.0 } else { weakest });
        let mut involved = vec![false; n];
        for weak in combinations.iter().filter(|c| c.strength <= limit) {
            let least = INVOLVED * norm(&weak.shares);
            (0..n).for_each(|k| involved[k] |= k == weak.variable || weak.shares[k] > least);
        }
        match involved.contains(&true) {
            true => Err(self.undetermined(&involved)),
            false => Ok(inverse),
        }
    }

    fn undetermined(&self, involved: &[bool]) -> Error {
        let names = self.names.names();
        let indices = (0..involved.len()).filter(|&index| involved[index]);
        let mut listed: Vec<_> = indices.map(|i| format!("`{}`", names.get(i))).collect();
        if listed.len() > LISTED {
            let rest = listed.split_off(LISTED).len();
            listed.push(format!("{rest} more"));
        }
        let last = listed.pop().unwrap_or_default();
        let message = if listed.is_empty() {
            format!(
                "{last} is not determined: a small change in it has no effect, so there is no \
                 covariance; `.fix(..)` it, remove it, or try another start"
            )
        } else {
            format!(
                "{} and {last} are not separately determined: they can change together with no \
                 effect, so there is no covariance; `.fix(..)` one of them, or merge them",
                listed.join(", ")
            )
        };
        Error::new(ErrorKind::Undetermined, message)
    }
}
