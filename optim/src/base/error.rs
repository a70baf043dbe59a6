//! Why a solve did not end at a minimum.

use std::fmt;

use crate::base::minimum::Minimum;

/// Anything other than convergence to a local minimum.
///
/// The message names the cause and the remedy, [`kind`](Self::kind) is there to match on, and
/// [`best`](Self::best) keeps the work done so far.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    best: Option<Minimum<Vec<f64>>>,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum ErrorKind {
    /// The starting point is empty, or holds a NaN or an infinity.
    InvalidStart,
    /// The objective is NaN or infinite at the starting point.
    NonFiniteValue,
    /// A tolerance, a limit or a constant of the method is out of range.
    InvalidSetting,
    /// Bounds are crossed, NaN or miscounted.
    InvalidBounds,
    /// A name or a position selects no variable.
    UnknownVariable,
    /// The iterations ran out.
    IterationLimit,
    /// The evaluations ran out.
    EvaluationLimit,
    /// The time ran out.
    TimeLimit,
    /// The chosen method would need more memory than the limit.
    MemoryLimit,
    /// The objective improves without end, or towards a limit that it never reaches.
    NoMinimum,
    /// The search ended on a kink or a jump, where derivatives cannot confirm a minimum.
    NotSmooth,
    /// No step improves the objective, though the point is not a minimum.
    Stalled,
    /// The observer stopped the run.
    Interrupted,
    /// The data of a fit are empty, of unequal lengths or not finite, a sigma is not positive, or the
    /// number of residuals changed.
    InvalidData,
    /// The data do not determine some parameters, so there is no covariance.
    Undetermined,
    /// No points are left over from which to estimate the size of the errors.
    NoDegreesOfFreedom,
    /// A profile found a point that is better than the minimum it started from.
    NotTheBest,
    /// Underflow or saturation leaves the objective flat, so that it shows no way to a minimum.
    Plateau,
    /// The search ran into a point at which the objective is infinitely good.
    Pole,
    /// A variable is too large or too small for `f64` to hold the derivatives.
    Overflow,
    /// Large terms cancel, and rounding hides what is left.
    Precision,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            best: None,
        }))
    }

    pub(crate) fn with_best(mut self, best: Minimum<Vec<f64>>) -> Self {
        self.0.best = Some(best);
        self
    }

    /// The cause, to match on.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The best point evaluated, with the variables in order; `None` if no value was finite.
    pub fn best(&self) -> Option<&Minimum<Vec<f64>>> {
        self.0.best.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

/// Prose, since this is what `?` in `main` and `unwrap` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())?;
        match self.best() {
            Some(best) => write!(f, "\n{best}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}
