//! What a minimum says about its own precision, and the reasons why it may say nothing.

use crate::base::error::{Error, ErrorKind};
use crate::base::minimum::{ActiveBound, Side};
use crate::base::names::Naming;
use crate::base::wording::{LISTED, Rounded};
use crate::linalg::{Triangle, larger, norm};

/// A column of R is undetermined if the others match it to this fraction: rounding in the
/// derivatives then leaves its error only a digit or two.
const UNDETERMINED: f64 = 1e-13;
/// A parameter is named as part of an undetermined combination from this share of it upwards.
const INVOLVED: f64 = 1e-4;

/// A minimum with the curvature there.
#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    pub names: Naming,
    pub x: Vec<f64>,
    pub active_bounds: Vec<ActiveBound>,
    pub isolated: bool,
    /// R, such that the covariance is `scale.variance` times (RᵀR)⁻¹.
    pub factor: Result<Triangle, Refusal>,
    pub scale: Result<Scale, Refusal>,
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
                "the problem is too large for a dense covariance, which takes at most 500 \
                 parameters of a fit and must stay within `.max_memory(..)`; use `.profile(..)` \
                 for the parameters that matter",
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

    /// The rows of R⁻¹, end to end, with zeros for the variables that are held.
    pub(super) fn inverse_factor(&self) -> Result<Vec<f64>, Error> {
        let whole = self.factor.as_ref().map_err(|&refusal| refusal)?;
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
