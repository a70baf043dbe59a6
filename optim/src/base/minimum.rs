//! The result of a solve, and its report.

use std::fmt;

use crate::base::names::Naming;
use crate::base::wording::{Count, LISTED, Rounded};

/// A local minimum, or from `.maximize` a local maximum. Printing it gives a short report.
///
/// The same type describes the best point of a solve that failed: see
/// [`Error::best`](crate::Error::best).
#[derive(Clone)]
#[non_exhaustive]
pub struct Minimum<X> {
    /// The point, in the shape of the function's variables.
    pub x: X,
    /// The function's value at `x`.
    pub value: f64,
    /// Steps taken.
    pub iterations: usize,
    /// Calls of the function, with or without derivatives.
    pub evaluations: usize,
    /// Euclidean norm of the gradient, leaving out variables that a bound holds. NaN at a best
    /// point where the gradient was not evaluated.
    pub gradient_norm: f64,
    /// False if points nearby are as good: a valley, a plateau or an unused variable.
    pub isolated: bool,
    /// The variables that lie on a bound or are fixed, in order.
    pub active_bounds: Vec<ActiveBound>,
    /// The test that ended the run.
    pub stopped_by: Stop,
    /// The name of the method, for people to read.
    pub method: &'static str,
    pub(crate) labels: Labels,
}

/// The test that ended a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Stop {
    /// The Newton step is within the tolerance in every variable.
    StepTolerance,
    /// The gradient is exactly zero in every variable that no bound holds.
    ZeroGradient,
    /// What could still be gained is lost in the rounding of the function and its slopes.
    RoundingLevel,
    /// No test was met: this is the best point of an [`Error`](crate::Error).
    Unconverged,
    /// The point lies on a kink or a jump, and no probe improves on it. Only with
    /// [`accept_kinks`](crate::Problem::accept_kinks).
    NotSmooth,
}

/// A variable that lies on one of its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ActiveBound {
    /// The variable's position.
    pub index: usize,
    /// Which bound it lies on.
    pub side: Side,
}

/// Which bound a variable lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Side {
    /// The lower bound.
    Lower,
    /// The upper bound.
    Upper,
    /// Both: the bounds are equal, or the variable was held with `.fix(..)`.
    Fixed,
}

/// Whether a solve looks for the least or the greatest value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub(crate) enum Goal {
    Minimum,
    Maximum,
}

impl Goal {
    /// The factor between the user's function and the one that is minimised.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimum => 1.0,
            Self::Maximum => -1.0,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Minimum => "minimum",
            Self::Maximum => "maximum",
        }
    }
}

/// What the report needs, whatever shape `x` has.
#[derive(Clone)]
pub(crate) struct Labels {
    pub goal: Goal,
    pub names: Naming,
    pub dimension: usize,
    pub leading: [f64; LISTED],
}

impl Labels {
    pub fn new(goal: Goal, names: &Naming, x: &[f64]) -> Self {
        Self {
            goal,
            names: names.clone(),
            dimension: x.len(),
            leading: std::array::from_fn(|index| x.get(index).copied().unwrap_or_default()),
        }
    }
}

impl<X> Minimum<X> {
    fn write_variables(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Labels { dimension, .. } = self.labels;
        let names = self.labels.names.names();
        let listed: Vec<_> = (0..dimension.min(LISTED)).map(|i| names.get(i)).collect();
        let width = listed.iter().map(|name| name.chars().count()).max();
        let width = width.unwrap_or_default();
        for (index, name) in listed.iter().enumerate() {
            let bound = self.active_bounds.iter().find(|bound| bound.index == index);
            let note = match bound.map(|bound| bound.side) {
                Some(Side::Lower) => "  (on its lower bound)",
                Some(Side::Upper) => "  (on its upper bound)",
                Some(Side::Fixed) => "  (fixed)",
                None => "",
            };
            let value = Rounded(self.labels.leading[index]);
            writeln!(f, "  {name:width$} = {value}{note}")?;
        }
        if dimension > LISTED {
            write!(f, "  and {} more", dimension - LISTED)?;
            match self.active_bounds.len() {
                0 => writeln!(f)?,
                active => writeln!(f, "; {active} of all {dimension} are on a bound")?,
            }
        }
        Ok(())
    }
}

impl<X> fmt::Display for Minimum<X> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading = match self.stopped_by {
            Stop::Unconverged => "best value",
            _ => self.labels.goal.noun(),
        };
        writeln!(f, "{heading} {} at", Rounded(self.value))?;
        self.write_variables(f)?;
        if !self.isolated {
            writeln!(
                f,
                "not isolated: points nearby are as good (a valley, a plateau or an unused variable)"
            )?;
        }
        Ending {
            method: self.method,
            iterations: self.iterations,
            evaluations: self.evaluations,
            stopped_by: self.stopped_by,
        }
        .fmt(f)
    }
}

impl<X: fmt::Debug> fmt::Debug for Minimum<X> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Minimum")
            .field("x", &self.x)
            .field("value", &self.value)
            .field("iterations", &self.iterations)
            .field("evaluations", &self.evaluations)
            .field("gradient_norm", &self.gradient_norm)
            .field("isolated", &self.isolated)
            .field("active_bounds", &self.active_bounds)
            .field("stopped_by", &self.stopped_by)
            .field("method", &self.method)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StepTolerance => "the Newton step is within the tolerance",
            Self::ZeroGradient => "the gradient is zero in every free variable",
            Self::RoundingLevel => "any further gain is below rounding",
            Self::Unconverged => "not converged",
            Self::NotSmooth => "not smooth here, but no probe finds a better point",
        })
    }
}

/// The last line of a report.
pub(crate) struct Ending {
    pub method: &'static str,
    pub iterations: usize,
    pub evaluations: usize,
    pub stopped_by: Stop,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {}, {}: {}",
            self.method,
            Count(self.iterations, "iteration"),
            Count(self.evaluations, "evaluation"),
            self.stopped_by
        )
    }
}
