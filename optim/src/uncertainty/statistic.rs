//! What an objective means, and the evidence in its Hessian.

use super::{Evidence, Information, Refusal, Scale};
use crate::base::error::{Error, ErrorKind};
use crate::base::minimum::{Goal, Minimum, Stop};
use crate::base::names::{Naming, Spell};
use crate::linalg::{Triangle, all_finite};
use crate::shape::{Layout, Shape};

/// A pivot of the Hessian this small beside its diagonal entry is lost in the rounding of both.
const SINGULAR: f64 = 1e-13;
/// The Hessian, its factor, the factor's copies and the inverse.
const MATRICES: usize = 6;

/// What an objective is, statistically. Errors differ by √2 between the kinds, so it is never guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Statistic {
    /// −ln L, minimised. It rises by ½ at one standard error.
    NegativeLogLikelihood,
    /// ln L, maximised. It falls by ½ at one standard error.
    LogLikelihood,
    /// A sum of squared residuals over their variances, or −2 ln L, minimised. It rises by 1 at one
    /// standard error.
    ChiSquare,
}

impl Statistic {
    pub(crate) fn goal(self) -> Goal {
        match self {
            Self::LogLikelihood => Goal::Maximum,
            Self::NegativeLogLikelihood | Self::ChiSquare => Goal::Minimum,
        }
    }

    /// The evidence at `minimum`, where `hessian` writes the gradient and the Hessian at a point.
    pub(crate) fn evidence<X: Shape>(
        self,
        minimum: &Minimum<X>,
        spell: Spell,
        max_memory: usize,
        hessian: impl FnOnce(&[f64], &Layout, &mut [f64], &mut [f64]) -> f64,
    ) -> Result<Evidence, Error> {
        if minimum.labels.goal != self.goal() {
            let remedy = match self {
                Self::LogLikelihood => "`.minimize`; say `NegativeLogLikelihood` or `ChiSquare`",
                _ => "`.maximize`; say `LogLikelihood`",
            };
            let message = format!("`Statistic::{self:?}` does not suit a result of {remedy}");
            return Err(Error::new(ErrorKind::InvalidSetting, message));
        }
        let x = minimum.x.to_flat();
        let mut evidence = Evidence {
            names: Naming::new(spell, &Layout::of(&minimum.x), x.len()),
            x,
            active_bounds: minimum.active_bounds.clone(),
            isolated: minimum.isolated,
            information: Err(Refusal::TooLarge),
            scale: Ok(Scale::known(if self == Self::ChiSquare {
                1.0
            } else {
                0.5
            })),
        };
        let n = evidence.x.len();
        if minimum.stopped_by == Stop::NotSmooth {
            evidence.information = Err(Refusal::NotSmooth);
        } else if n.saturating_mul(n) <= max_memory / (MATRICES * size_of::<f64>()) {
            let mut matrix = vec![0.0; n * n];
            let value = hessian(
                &evidence.x,
                &evidence.names.layout,
                &mut vec![0.0; n],
                &mut matrix,
            );
            super::evidence::check_same_problem(value, minimum.value, 1.0)?;
            let factor = factor(&mut matrix, 0.5 * self.goal().sign(), &evidence.held());
            evidence.information = factor.map(Information::Factor);
        }
        Ok(evidence)
    }
}

/// The Cholesky factor of `multiple` times the Hessian, in the variables that are not `held`.
fn factor(hessian: &mut [f64], multiple: f64, held: &[bool]) -> Result<Triangle, Refusal> {
    let n = held.len();
    for (position, entry) in hessian.iter_mut().enumerate() {
        let unused = held[position / n] || held[position % n];
        *entry = if unused { 0.0 } else { multiple * *entry };
    }
    if !all_finite(hessian) {
        return Err(Refusal::NotSmooth);
    }
    let mut factor = Triangle::default();
    factor.factorise(n, hessian, SINGULAR);
    Ok(factor)
}
