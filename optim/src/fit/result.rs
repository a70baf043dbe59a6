//! The result of a fit, and its report.

use std::fmt;

use nalgebra::DMatrix;

use crate::base::bounds::Selector;
use crate::base::error::{Error, ErrorKind};
use crate::base::minimum::{ActiveBound, Ending, Stop};
use crate::base::wording::Count;
use crate::shape::Shape;
use crate::uncertainty::{ConfidenceInterval, Digits, Evidence, Information, Table, Uncertainty};

/// A local minimum of a sum of squares, with its statistics. Printing it gives a table of the
/// parameters and their errors.
///
/// ```
/// use optim::prelude::*;
///
/// #[model]
/// fn line(t: f64, intercept: f64, slope: f64) -> f64 {
///     intercept + slope * t
/// }
///
/// let fit = line.fit(&[0.0, 1.0, 2.0, 3.0], &[1.1, 2.9, 4.9, 7.1], [0.0, 0.0])?;
/// let ([_, slope], [_, error]) = (fit.x, fit.standard_errors()?);
/// assert_eq!(format!("{slope:.3} ± {error:.3}"), "2.000 ± 0.063");
/// # Ok::<(), optim::Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Fit<X> {
    /// The parameters, in the shape that the function takes them.
    pub x: X,
    /// The cost that was minimised: `chi_square`, unless the loss is robust.
    pub value: f64,
    /// The sum of the squared residuals, each divided by its sigma.
    pub chi_square: f64,
    /// The number of observations or residuals.
    pub points: usize,
    /// `points` less the parameters that are not fixed, or zero if those are more.
    pub degrees_of_freedom: usize,
    /// Akaike's information criterion, up to a constant of the data. For k parameters that are not
    /// fixed it is `value` + 2k if sigma is known, and otherwise N ln(`value` / N) + 2k for N points.
    pub aic: f64,
    /// Steps taken.
    pub iterations: usize,
    /// Passes over the data, with or without derivatives.
    pub evaluations: usize,
    /// Euclidean norm of the cost's last gradient, leaving out parameters that a bound holds.
    pub gradient_norm: f64,
    /// False if other parameters nearby fit as well.
    pub isolated: bool,
    /// The parameters that lie on a bound or are fixed, in order.
    pub active_bounds: Vec<ActiveBound>,
    /// The test that ended the run.
    pub stopped_by: Stop,
    /// The name of the method, for people to read.
    pub method: &'static str,
    pub(crate) robust: bool,
    pub(crate) evidence: Evidence,
}

impl Fit<Vec<f64>> {
    /// The same result with `x` in the shape of the parameters.
    pub(crate) fn shaped<X: Shape>(self) -> Fit<X> {
        Fit {
            x: X::from_flat(self.x, &self.evidence.names.layout),
            value: self.value,
            chi_square: self.chi_square,
            points: self.points,
            degrees_of_freedom: self.degrees_of_freedom,
            aic: self.aic,
            iterations: self.iterations,
            evaluations: self.evaluations,
            gradient_norm: self.gradient_norm,
            isolated: self.isolated,
            active_bounds: self.active_bounds,
            stopped_by: self.stopped_by,
            method: self.method,
            robust: self.robust,
            evidence: self.evidence,
        }
    }
}

impl<X> Fit<X> {
    /// Chi-square for each degree of freedom: near 1 if the model and sigma are right. It is NaN
    /// if there are no degrees of freedom.
    pub fn reduced_chi_square(&self) -> f64 {
        match self.degrees_of_freedom {
            0 => f64::NAN,
            degrees => self.chi_square / degrees as f64,
        }
    }

    /// The covariance of the parameters, and all that follows from it.
    ///
    /// It is (JᵀJ)⁻¹ for the Jacobian J of the residuals over sigma. Unless `.sigma(..)` gave the
    /// size of the errors, that is multiplied by the reduced chi-square. With a robust loss the
    /// factor is Huber's, and always comes from the residuals.
    ///
    /// # Errors
    ///
    /// If parameters are not separately determined, or if the size of the errors has to be estimated
    /// and there are no degrees of freedom.
    pub fn uncertainty(&self) -> Result<Uncertainty<X>, Error> {
        Uncertainty::new(&self.evidence)
    }

    /// See [`Uncertainty::standard_errors`].
    ///
    /// # Errors
    ///
    /// As for [`uncertainty`](Self::uncertainty).
    pub fn standard_errors(&self) -> Result<X, Error>
    where
        X: Shape,
    {
        Ok(self.uncertainty()?.standard_errors())
    }

    /// See [`Uncertainty::covariance`].
    ///
    /// # Errors
    ///
    /// As for [`uncertainty`](Self::uncertainty), or if the matrix would not fit in `.max_memory(..)`.
    pub fn covariance(&self) -> Result<DMatrix<f64>, Error> {
        self.check_room_for_matrix()?;
        Ok(self.uncertainty()?.covariance())
    }

    /// See [`Uncertainty::covariance_of`].
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[model]
    /// fn reading((group, dose): (usize, f64), p: &[f64]) -> f64 {
    ///     p[0] * dose + p[1 + group]
    /// }
    ///
    /// let rows: Vec<_> = (0..1000).flat_map(|group| [(group, -1.0), (group, 1.0)]).collect();
    /// let y: Vec<_> = rows.iter().map(|&(group, dose)| 3.0 * dose + group as f64).collect();
    /// let fit = reading.sigma(1.0).fit(&rows, &y, vec![0.0; 1001])?;
    /// let covariance = fit.covariance_of([0, 500])?;
    /// assert!((covariance[(0, 0)] - 1.0 / 2000.0).abs() < 1e-15);
    /// assert!((covariance[(1, 1)] - 0.5).abs() < 1e-12);
    /// # Ok::<(), optim::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`uncertainty`](Self::uncertainty), or if a parameter is unknown.
    pub fn covariance_of(
        &self,
        parameters: impl IntoIterator<Item: Into<Selector>>,
    ) -> Result<DMatrix<f64>, Error> {
        self.uncertainty()?.covariance_of(parameters)
    }

    fn check_room_for_matrix(&self) -> Result<(), Error> {
        let n = self.evidence.x.len();
        match self.evidence.information {
            Ok(Information::Sparse { max_entries, .. }) if n.saturating_mul(n) > max_entries => {
                Err(Error::new(
                    ErrorKind::MemoryLimit,
                    format!(
                        "a matrix for all {n} parameters is too large for `.max_memory(..)`; use \
                         `.covariance_of(..)` for those that matter, or `.standard_errors()`"
                    ),
                ))
            }
            _ => Ok(()),
        }
    }

    /// See [`Uncertainty::correlations`].
    ///
    /// # Errors
    ///
    /// As for [`covariance`](Self::covariance).
    pub fn correlations(&self) -> Result<DMatrix<f64>, Error> {
        self.check_room_for_matrix()?;
        Ok(self.uncertainty()?.correlations())
    }

    /// See [`Uncertainty::confidence_intervals`].
    ///
    /// # Errors
    ///
    /// As for [`uncertainty`](Self::uncertainty), or if `level` is not between 0 and 1.
    pub fn confidence_intervals(&self, level: f64) -> Result<Vec<ConfidenceInterval>, Error> {
        self.uncertainty()?.confidence_intervals(level)
    }
}

impl<X> fmt::Display for Fit<X> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.uncertainty() {
            Ok(uncertainty) => writeln!(f, "{uncertainty}")?,
            Err(refusal) => {
                writeln!(f, "{}", Table::without_errors(&self.evidence))?;
                writeln!(f, "no errors: {refusal}")?;
            }
        }
        if self.robust {
            write!(f, "robust cost {}, ", Digits(self.value))?;
        }
        write!(
            f,
            "chi-square {} on {} of freedom",
            Digits(self.chi_square),
            Count(self.degrees_of_freedom, "degree"),
        )?;
        if self.degrees_of_freedom > 0 {
            write!(f, " (reduced {})", Digits(self.reduced_chi_square()))?;
        }
        writeln!(f, ", AIC {:.2}", self.aic)?;
        Ending {
            method: self.method,
            iterations: self.iterations,
            evaluations: self.evaluations,
            stopped_by: self.stopped_by,
        }
        .fmt(f)
    }
}

impl<X: fmt::Debug> fmt::Debug for Fit<X> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fit")
            .field("x", &self.x)
            .field("value", &self.value)
            .field("chi_square", &self.chi_square)
            .field("degrees_of_freedom", &self.degrees_of_freedom)
            .field("iterations", &self.iterations)
            .field("evaluations", &self.evaluations)
            .field("isolated", &self.isolated)
            .field("active_bounds", &self.active_bounds)
            .field("stopped_by", &self.stopped_by)
            .field("method", &self.method)
            .finish_non_exhaustive()
    }
}
