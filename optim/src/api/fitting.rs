//! The methods of `#[model]` and `#[residuals]` functions.

use std::borrow::Borrow;

use nalgebra::DMatrix;

use super::refusal::explain_start;
use super::{
    EvaluateResiduals, Function, Observe, Posed, Predict, Problem, flat_start, kind,
    with_coordinates,
};
use crate::ad::derivative::vector::Source;
use crate::base::bounds::Selector;
use crate::base::error::Error;
use crate::base::minimum::Goal;
use crate::base::names::Naming;
use crate::fit::{Fit, Predictors, Request};
use crate::shape::{Point, Series};
use crate::uncertainty::{ConfidenceInterval, Profile};

/// The methods of a `#[model]`, on the function itself or on a [`Problem`] made from it.
pub trait FitModel<F: Function<Kind = kind::Model>, D, Via>:
    Posed<Via, Function = F, Data = D>
{
    /// Finds the parameters for which the model at `predictors` best matches `observations`,
    /// searching from `start`.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[model]
    /// fn decay(t: f64, amplitude: f64, rate: f64) -> f64 {
    ///     amplitude * (-rate * t).exp()
    /// }
    ///
    /// let fit = decay.fit(&[0.0, 1.0, 2.0, 3.0], &[8.0, 4.0, 2.0, 1.0], [1.0, 1.0])?;
    /// assert!((fit.x[1] - 2_f64.ln()).abs() < 1e-12);
    /// # Ok::<(), optim::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On bad data, and on any end but a local minimum: see [`ErrorKind`](crate::ErrorKind).
    fn fit<P: Borrow<F::Predictor>>(
        self,
        predictors: &(impl Series<Item = P> + ?Sized),
        observations: &(impl Series<Item = f64> + ?Sized),
        start: impl Point<F::Shape>,
    ) -> Result<Fit<F::Shape>, Error>
    where
        F: Predict<D>,
    {
        let (predictors, observed) = (predictors.items(), observations.items());
        screen::<F, D, P>(&predictors).check(&observed)?;
        self.posed(|problem| {
            let (start, names) = flat_start::<F>(&start);
            let source = problem.model_rows(&predictors, &names.layout);
            let request = problem.request(&source, Some(&observed), &names);
            if const { !F::MAY_REFUSE } {
                return problem.run_fit(request, start);
            }
            let ask = |x: &[f64]| {
                predictors.iter().enumerate().find_map(|(row, predictor)| {
                    let refusal = F::refusal(predictor.borrow(), x, &names.layout, &problem.data)?;
                    Some((refusal, Some(row)))
                })
            };
            (problem.run_fit(request, start.clone()))
                .map_err(|error| explain_start(error, start, request.options, &names, &ask))
        })
    }

    /// The fitted curve at `predictors`, with the band that holds the true curve at each of them with
    /// probability `level`. Parameters on a bound are held there.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[model]
    /// fn ray(t: f64, slope: f64) -> f64 {
    ///     slope * t
    /// }
    ///
    /// let fit = ray.sigma(1.0).fit(&[3.0, 4.0], &[6.0, 8.0], 1.0)?;
    /// let band = ray.band(&fit, &[5.0], 0.95)?;
    /// assert_eq!(band[0].to_string(), "10.0 [8.0, 12.0]");
    /// # Ok::<(), optim::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Fit::confidence_intervals`].
    fn band<P: Borrow<F::Predictor>>(
        self,
        fit: &Fit<F::Shape>,
        predictors: &(impl Series<Item = P> + ?Sized),
        level: f64,
    ) -> Result<Vec<ConfidenceInterval>, Error>
    where
        F: Predict<D>,
    {
        let (uncertainty, predictors) = (fit.uncertainty()?, predictors.items());
        self.posed(|problem| {
            let model = problem.model_rows(&predictors, &uncertainty.names.layout);
            uncertainty.band(&model, predictors.len(), level)
        })
    }

    /// The profile interval of one parameter, chosen by name or position: see
    /// [`Infer::profile`](crate::Infer::profile). The data and settings must be those of the fit.
    ///
    /// # Errors
    ///
    /// As for [`Infer::profile`](crate::Infer::profile), and on bad data.
    fn profile<P: Borrow<F::Predictor>>(
        self,
        fit: &Fit<F::Shape>,
        predictors: &(impl Series<Item = P> + ?Sized),
        observations: &(impl Series<Item = f64> + ?Sized),
        parameter: impl Into<Selector>,
        level: f64,
    ) -> Result<ConfidenceInterval, Error>
    where
        F: Predict<D>,
    {
        let (predictors, observed) = (predictors.items(), observations.items());
        screen::<F, D, P>(&predictors).check(&observed)?;
        self.posed(|problem| {
            let names = naming::<F>(fit);
            let source = problem.model_rows(&predictors, &names.layout);
            profile(
                problem.request(&source, Some(&observed), &names),
                fit,
                &parameter.into(),
                level,
            )
        })
    }
}

impl<T: Posed<Via, Function = F, Data = D>, F: Function<Kind = kind::Model>, D, Via>
    FitModel<F, D, Via> for T
{
}

/// The methods of a `#[residuals]` function, on the function itself or on a [`Problem`] made from it.
pub trait LeastSquares<F: Function<Kind = kind::Residuals>, D, Via>:
    Posed<Via, Function = F, Data = D>
{
    /// Finds a local minimum of the sum of the squared residuals, searching from `start`.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[residuals]
    /// fn crossing(x: f64, y: f64) -> [f64; 2] {
    ///     [x * x + y * y - 25.0, x - y - 1.0]
    /// }
    ///
    /// let [x, y] = crossing.minimize([1.0, 1.0])?.x;
    /// assert!((x - 4.0).abs() < 1e-12 && (y - 3.0).abs() < 1e-12);
    /// assert_eq!(crossing.jacobian([4.0, 3.0])[(0, 1)], 6.0);
    /// # Ok::<(), optim::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the number of residuals is zero or changes, and on any end but a local minimum.
    fn minimize(self, start: impl Point<F::Shape>) -> Result<Fit<F::Shape>, Error>
    where
        F: EvaluateResiduals<D>,
    {
        self.posed(|problem| {
            let (start, names) = flat_start::<F>(&start);
            let source = problem.residual_rows(&names.layout);
            let request = problem.request(&source, None, &names);
            if const { !F::MAY_REFUSE } {
                return problem.run_fit(request, start);
            }
            let ask = |x: &[f64]| Some((F::refusal(x, &names.layout, &problem.data)?, None));
            (problem.run_fit(request, start.clone()))
                .map_err(|error| explain_start(error, start, request.options, &names, &ask))
        })
    }

    /// The exact Jacobian, with a row for each residual and a column for each variable. It is that of
    /// the function as written, with no sigma or loss.
    ///
    /// # Panics
    ///
    /// If two calls at the same point return different numbers of residuals, or if the function
    /// returns `Err` or `None` in place of a list whose type does not give its length.
    fn jacobian(self, x: impl Point<F::Shape>) -> DMatrix<f64>
    where
        F: EvaluateResiduals<D>,
    {
        self.posed(|problem| {
            with_coordinates::<F, _>(&x, |x, layout| {
                let source = problem.residual_rows(layout);
                let rows = source.count_rows(x);
                if const { F::MAY_REFUSE } && source.tally().rows.is_none() {
                    if let Some(rows) = F::COUNT {
                        return DMatrix::repeat(rows, x.len(), f64::NAN);
                    }
                    if let Some(refusal) = F::refusal(x, layout, &problem.data) {
                        refusal.panic_for_jacobian(x);
                    }
                }
                jacobian(&source, x, rows)
            })
        })
    }

    /// The profile interval of one variable, chosen by name or position: see
    /// [`Infer::profile`](crate::Infer::profile). The data and settings must be those of the fit.
    ///
    /// # Errors
    ///
    /// As for [`Infer::profile`](crate::Infer::profile).
    fn profile(
        self,
        fit: &Fit<F::Shape>,
        variable: impl Into<Selector>,
        level: f64,
    ) -> Result<ConfidenceInterval, Error>
    where
        F: EvaluateResiduals<D>,
    {
        self.posed(|problem| {
            let names = naming::<F>(fit);
            let source = problem.residual_rows(&names.layout);
            profile(
                problem.request(&source, None, &names),
                fit,
                &variable.into(),
                level,
            )
        })
    }
}

impl<T: Posed<Via, Function = F, Data = D>, F: Function<Kind = kind::Residuals>, D, Via>
    LeastSquares<F, D, Via> for T
{
}

impl<F: Function, D, O: Observe> Problem<F, D, O> {
    fn request<'a>(
        &'a self,
        source: &'a dyn Source,
        observed: Option<&'a [f64]>,
        names: &'a Naming,
    ) -> Request<'a> {
        Request {
            source,
            observed,
            options: &self.settings.options,
            weighting: &self.settings.weighting,
            names,
        }
    }

    fn run_fit(&self, request: Request<'_>, start: Vec<f64>) -> Result<Fit<F::Shape>, Error> {
        Ok(self
            .watched(|observer| request.fit(start, observer))?
            .shaped())
    }
}

/// The function's own names, in the layout of `fit`.
fn naming<F: Function>(fit: &Fit<F::Shape>) -> Naming {
    Naming::new(F::names, &fit.evidence.names.layout, fit.evidence.x.len())
}

pub(crate) fn screen<F: Predict<D>, D, P: Borrow<F::Predictor>>(predictors: &[P]) -> Predictors {
    Predictors {
        count: predictors.len(),
        first_not_finite: predictors.iter().position(|p| !F::is_finite(p.borrow())),
    }
}

fn jacobian(source: &dyn Source, x: &[f64], rows: usize) -> DMatrix<f64> {
    let mut entries = vec![0.0; rows * (x.len() + 1)];
    source.jacobian(x, 0..rows, &mut entries);
    if let Some(later) = source.tally().changed {
        panic!("the function returned {rows} residuals, then {later} at the same point");
    }
    entries.truncate(rows * x.len());
    DMatrix::from_vec(rows, x.len(), entries)
}

fn profile<X>(
    request: Request<'_>,
    fit: &Fit<X>,
    variable: &Selector,
    level: f64,
) -> Result<ConfidenceInterval, Error> {
    let profile = Profile {
        evidence: &fit.evidence,
        value: fit.value,
        goal: Goal::Minimum,
        options: request.options,
        names: request.names,
        refit: &|options, start| Request { options, ..request }.minimize(start),
    };
    profile.interval(variable, level)
}
