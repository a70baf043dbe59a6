//! How well a minimum is determined: covariance, intervals, profiles and derived quantities.

mod estimate;
mod evidence;
mod profile;
mod quantile;
mod root;
mod statistic;
mod table;

use std::cell::LazyCell;
use std::fmt;
use std::marker::PhantomData;

use nalgebra::DMatrix;

use crate::ad::derivative::vector::{Source, visit_dense_rows, visit_sparse_rows};
use crate::base::bounds::Selector;
use crate::base::error::{Error, ErrorKind};
use crate::base::minimum::{ActiveBound, Side};
use crate::base::names::{Names, Naming};
use crate::shape::Shape;
pub use estimate::{ConfidenceInterval, Estimate};
use evidence::side_of;
pub(crate) use evidence::{Evidence, Information, Refusal, Scale};
pub(crate) use profile::Profile;
use quantile::reach;
pub(crate) use root::Root;
pub use statistic::Statistic;
pub(crate) use table::{Digits, Table};

/// The covariance of the parameters at a minimum, and all that follows from it. Printing it gives a
/// table of values and errors.
///
/// It comes from [`Fit::uncertainty`](crate::Fit::uncertainty), or for an objective from
/// [`Infer::uncertainty`](crate::Infer::uncertainty).
///
/// A fixed parameter has an error of zero. One that ended on a bound has an error of NaN, since
/// curvature does not describe it, and a profile should be used. The errors of the others are those
/// with both kinds held where they are.
pub struct Uncertainty<X> {
    pub(crate) names: Naming,
    pub(crate) x: Vec<f64>,
    pub(crate) active_bounds: Vec<ActiveBound>,
    pub(crate) root: Root,
    pub(crate) degrees: Option<usize>,
    pub(crate) shape: PhantomData<fn() -> X>,
}

impl<X> Uncertainty<X> {
    pub(crate) fn new(evidence: &Evidence) -> Result<Self, Error> {
        let size = evidence.scale?;
        let root = evidence.root(size.variance)?;
        Ok(Self {
            names: evidence.names.clone(),
            x: evidence.x.clone(),
            active_bounds: evidence.active_bounds.clone(),
            root,
            degrees: size.degrees,
            shape: PhantomData,
        })
    }

    /// Variables are matched by position, so a name in another place is surely a slip.
    pub(crate) fn check_order(&self, quantity: &Names) -> Result<(), Error> {
        let (Names::Listed(own), Names::Listed(given)) = (&self.names.names(), quantity) else {
            return Ok(());
        };
        let same = |a: &str, b: &str| a.trim_start_matches('_') == b.trim_start_matches('_');
        let misplaced = |&(name, in_place): &(&String, &String)| {
            !same(name, in_place) && own.iter().any(|other| same(name, other))
        };
        match given.iter().zip(own).find(misplaced) {
            None => Ok(()),
            Some((name, in_place)) => Err(Error::new(
                ErrorKind::InvalidSetting,
                format!(
                    "the derived quantity takes `{name}` where the result has `{in_place}`; list its \
                     variables in the result's order"
                ),
            )),
        }
    }

    fn is_on_bound(&self, index: usize) -> bool {
        side_of(&self.active_bounds, index).is_some_and(|side| side != Side::Fixed)
    }

    pub(crate) fn errors(&self) -> Vec<f64> {
        let mut errors = self.root.errors(self.x.len());
        for bound in self
            .active_bounds
            .iter()
            .filter(|bound| bound.side != Side::Fixed)
        {
            errors[bound.index] = f64::NAN;
        }
        errors
    }

    /// The standard error of each parameter, in the shape of the parameters.
    pub fn standard_errors(&self) -> X
    where
        X: Shape,
    {
        X::from_flat(self.errors(), &self.names.layout)
    }

    /// The covariance matrix, with the parameters in order. It takes 8n² bytes, so with thousands of
    /// parameters use [`covariance_of`](Self::covariance_of).
    pub fn covariance(&self) -> DMatrix<f64> {
        self.block(&Vec::from_iter(0..self.x.len()))
    }

    /// The covariance matrix of some parameters, in the order given. Each is chosen by position or by name,
    /// and the name of an array or a struct stands for all its parts.
    ///
    /// These are entries of the whole [`covariance`](Self::covariance), so they allow for the uncertainty of
    /// the other parameters. After a sparse fit the whole is never formed.
    ///
    /// # Errors
    ///
    /// If a parameter is unknown.
    pub fn covariance_of(
        &self,
        parameters: impl IntoIterator<Item: Into<Selector>>,
    ) -> Result<DMatrix<f64>, Error> {
        let (names, mut chosen) = (LazyCell::new(|| self.names.names()), Vec::new());
        for parameter in parameters {
            chosen.extend(parameter.into().positions(&names, self.x.len())?);
        }
        Ok(self.block(&chosen))
    }

    fn block(&self, chosen: &[usize]) -> DMatrix<f64> {
        let mut matrix = self.root.covariance(self.x.len(), chosen, |_| 1.0);
        for k in (0..chosen.len()).filter(|&k| self.is_on_bound(chosen[k])) {
            matrix.fill_row(k, f64::NAN);
            matrix.fill_column(k, f64::NAN);
        }
        matrix
    }

    /// The correlation matrix. It has NaN for a parameter that is on a bound or has no error.
    pub fn correlations(&self) -> DMatrix<f64> {
        let (errors, all) = (self.errors(), Vec::from_iter(0..self.x.len()));
        let mut matrix = self.root.covariance(all.len(), &all, |index| errors[index]);
        matrix.apply(|entry| *entry = entry.clamp(-1.0, 1.0));
        (all.iter()).for_each(|&k| matrix[(k, k)] = matrix[(k, k)].round());
        matrix
    }

    /// For each parameter in order, the symmetric interval that holds its true value with
    /// probability `level`. It uses Student's t if the size of the errors was estimated.
    ///
    /// # Errors
    ///
    /// If `level` is not between 0 and 1.
    pub fn confidence_intervals(&self, level: f64) -> Result<Vec<ConfidenceInterval>, Error> {
        let reach = reach(level, self.degrees)?;
        let interval = |(&x, error): (&f64, f64)| ConfidenceInterval::around(x, reach * error);
        Ok(self.x.iter().zip(self.errors()).map(interval).collect())
    }

    /// The parameters that lie on a bound or are fixed, in order.
    pub fn active_bounds(&self) -> &[ActiveBound] {
        &self.active_bounds
    }

    /// The degrees of freedom from which the size of the errors was estimated; `None` if it was known.
    pub fn degrees_of_freedom(&self) -> Option<usize> {
        self.degrees
    }

    /// A derived quantity, from its value and gradient at the parameters.
    pub(crate) fn propagate(&self, value: f64, gradient: &[f64]) -> Result<Estimate, Error> {
        let depends = |&index: &usize| self.is_on_bound(index) && gradient[index] != 0.0;
        let standard_error = self.root.spread(gradient);
        if !(value.is_finite() && standard_error.is_finite()) {
            return Err(Error::new(
                ErrorKind::NonFiniteValue,
                format!(
                    "the derived quantity is {value} ± {standard_error} at the best parameters; \
                     it needs a finite value and slope there"
                ),
            ));
        }
        if let Some(index) = (0..self.x.len()).find(depends) {
            return Err(Error::new(
                ErrorKind::Undetermined,
                format!(
                    "the derived quantity depends on `{}`, which is on a bound and so has no \
                     standard error; `.fix(..)` it there and solve again",
                    self.names.names().get(index)
                ),
            ));
        }
        Ok(Estimate {
            value,
            standard_error,
            degrees_of_freedom: self.degrees,
        })
    }

    /// An interval for each of the `rows` of a model.
    pub(crate) fn band(
        &self,
        model: &dyn Source,
        rows: usize,
        level: f64,
    ) -> Result<Vec<ConfidenceInterval>, Error> {
        let (reach, mut band) = (reach(level, self.degrees)?, Vec::with_capacity(rows));
        let mut push = |value: f64, gradient: &[f64]| {
            band.push(ConfidenceInterval::around(
                value,
                reach * self.root.spread(gradient),
            ));
        };
        match self.root {
            Root::Dense(_) => visit_dense_rows(model, &self.x, rows, &mut push),
            Root::Sparse(_) => visit_sparse_rows(model, &self.x, rows, &mut push),
        }
        Ok(band)
    }
}

impl<X> Clone for Uncertainty<X> {
    fn clone(&self) -> Self {
        Self {
            names: self.names.clone(),
            x: self.x.clone(),
            active_bounds: self.active_bounds.clone(),
            root: self.root.clone(),
            ..*self
        }
    }
}

impl<X> fmt::Display for Uncertainty<X> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = Table {
            names: &self.names,
            x: &self.x,
            active_bounds: &self.active_bounds,
            errors: Some(&self.errors()),
        };
        table.fmt(f)
    }
}

impl<X> fmt::Debug for Uncertainty<X> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Uncertainty")
            .field("x", &self.x)
            .field("standard_errors", &self.errors())
            .field("active_bounds", &self.active_bounds)
            .field("degrees_of_freedom", &self.degrees)
            .finish_non_exhaustive()
    }
}
