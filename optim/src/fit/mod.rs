//! Least squares: residuals, weights and losses as a function for the solver, and a fit's statistics.

mod cost;
mod data;
mod loss;
mod normal_equations;
mod objective;
mod result;
mod statistics;

use crate::ad::derivative::vector::{FEWEST_SPARSE, Source};
use crate::base::error::{Error, ErrorKind};
use crate::base::evaluator::LARGEST_DENSE;
use crate::base::minimum::{Goal, Stop};
use crate::base::names::Naming;
use crate::base::pool::{Pooled, Release};
use crate::base::wording::{Count, listing};
use crate::solve::driver::{Outcome, Start, Task};
use crate::solve::failure::Failure;
use crate::solve::options::Options;
use crate::solve::state::{Function, Observer};
use crate::solve::step::Method;
use cost::Cost;
pub use data::Sigma;
pub(crate) use data::{Predictors, Weighting};
use data::{Targets, invalid_data};
pub use loss::Loss;
use normal_equations::{Alternative, NormalEquations};
use objective::{Objective, Workspace};
pub use result::Fit;

/// Square matrices that Levenberg-Marquardt keeps.
const MATRICES: usize = 8;
/// Entries of a Jacobian beyond which allocating afresh costs nothing beside the fit itself.
const LARGEST_KEPT: usize = 1 << 16;
/// A model is constant if it ranges over this fraction of the range of the data.
const CONSTANT_MODEL: f64 = 1e-6;

/// A least-squares problem, all but its start.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub source: &'a dyn Source,
    /// Absent if the function's values are residuals already.
    pub observed: Option<&'a [f64]>,
    pub options: &'a Options,
    pub weighting: &'a Weighting,
    pub names: &'a Naming,
}

/// A request that has passed its checks.
struct Job<'a> {
    cost: Cost<'a>,
    task: Task<'a>,
    work: Pooled<Workspace>,
    /// Present if the search has ended on a sparse model.
    sparse: Option<Box<NormalEquations>>,
    /// Last, so that the workspace is back in the pool when it is dropped.
    _release: Option<Release>,
}

impl<'a> Request<'a> {
    /// Finds a local minimum of the cost, with what its uncertainty needs.
    pub fn fit(
        self,
        start: Vec<f64>,
        observer: Option<Observer<'_>>,
    ) -> Result<Fit<Vec<f64>>, Error> {
        let mut start = self.task().start(start)?;
        let mut job = self.job(&mut start)?;
        let minimum = job.search(start, observer)?;
        Ok(statistics::summarise(&mut job, minimum))
    }

    /// Finds a local minimum of the cost, and no more.
    pub fn minimize(self, start: Vec<f64>) -> Outcome {
        let mut start = self.task().start(start)?;
        self.job(&mut start)?.search(start, None)
    }

    fn task(self) -> Task<'a> {
        Task {
            goal: Goal::Minimum,
            options: self.options,
            names: self.names,
        }
    }

    /// Counts the residuals, for which the function may have to be called.
    fn job(self, start: &mut Start) -> Result<Job<'a>, Error> {
        let (source, task, x) = (self.source, self.task(), &start.x);
        let allowed = self.options.limits.evaluations;
        if allowed == 0 {
            return Err(task.explain(Failure::EvaluationLimit, x));
        }
        // A limit of one evaluation is left for the start.
        start.budget.evaluations += usize::from(source.tally().rows.is_none() && allowed > 1);
        let points = source.count_rows(x);
        if source.tally().rows.is_none() {
            return Err(task.explain(Failure::UndefinedStart(f64::NAN), x));
        }
        if points == 0 {
            return Err(invalid_data(
                "the function returned no residuals; check that its data are not empty",
            ));
        }
        self.weighting.validate(points)?;
        let targets = Targets {
            observed: self.observed,
            weighting: self.weighting,
        };
        let max_entries = self.options.limits.entries();
        let cost = Cost::new(source, targets, points, x.len(), max_entries);
        let mut work = Pooled::<Workspace>::take();
        work.start.clone_from(x);
        work.scratch.needs_reflections = false;
        let is_large = cost.block_rows.max(x.len()).saturating_mul(x.len()) > LARGEST_KEPT;
        Ok(Job {
            _release: is_large.then(|| Release),
            sparse: None,
            cost,
            task,
            work,
        })
    }
}

impl Job<'_> {
    /// Whether there is time and room for dense factorisations of the Jacobian.
    fn is_dense(&self) -> bool {
        let n = self.work.start.len();
        let entries = (2 * self.cost.block_rows + MATRICES * n).saturating_mul(n + 1);
        n <= LARGEST_DENSE && entries <= self.task.options.limits.entries()
    }

    /// Sparse normal equations for the pattern at `x`, if they are the best model.
    fn normal_equations(&self, x: &[f64]) -> Option<Box<NormalEquations>> {
        let alternative = match self.is_dense() {
            true if self.cost.source.is_forward() => return None,
            true => Alternative::DenseQr,
            false => Alternative::GeneralMethod,
        };
        NormalEquations::new(&self.cost, x, alternative).map(Box::new)
    }

    fn search(&mut self, start: Start, observer: Option<Observer<'_>>) -> Outcome {
        let is_fixed =
            |k: usize| (start.region.as_ref()).is_some_and(|region| region.intervals[k].is_point());
        self.work.fixed.clear();
        self.work.fixed.extend((0..start.x.len()).map(is_fixed));
        let mut sparse = None;
        if start.x.len() >= FEWEST_SPARSE && self.task.options.method == Method::default() {
            self.cost.source.ties().confine(start.region.as_ref());
            sparse = self.normal_equations(&start.x);
        }
        let has_model = sparse.is_some() || self.is_dense();
        let mut objective = Objective::new(&self.cost, &mut self.work, sparse);
        let function = match has_model {
            true => Function::SumOfSquares(&mut objective),
            false => Function::Scalar(&mut objective),
        };
        let outcome = self.task.minimize(function, start, observer);
        self.sparse = objective.sparse.take();
        match (outcome, self.miscount()) {
            (Ok(minimum), None) => Ok(minimum),
            (Ok(mut end), Some(cause)) => {
                end.stopped_by = Stop::Unconverged;
                Err(cause.with_best(end))
            }
            (Err(error), Some(cause)) => Err(error
                .best()
                .cloned()
                .into_iter()
                .fold(cause, Error::with_best)),
            (Err(error), None) if error.kind() == ErrorKind::NonFiniteValue => {
                Err(self.locate(&error))
            }
            (Err(error), None) => Err(self.blame_constant_model(error)),
        }
    }

    fn miscount(&self) -> Option<Error> {
        let later = self.cost.source.tally().changed?;
        Some(invalid_data(format!(
            "the function returned {} at the start, but {later} at another point; return the same \
             number everywhere, with a zero for any that does not apply",
            Count(self.cost.points, "residual"),
        )))
    }

    /// A search goes nowhere from a point at which the model has died out or saturated over all the data.
    fn blame_constant_model(&mut self, error: Error) -> Error {
        let is_lost = matches!(
            error.kind(),
            ErrorKind::Plateau | ErrorKind::NoMinimum | ErrorKind::Stalled | ErrorKind::NotSmooth
        );
        let (Some(best), Some(observed), true) =
            (error.best(), self.cost.targets.observed, is_lost)
        else {
            return error;
        };
        let (mut first, mut model_range) = (None, 0.0);
        (self.cost).visit_values(&best.x, &mut self.work.scratch, &mut |_, values| {
            model_range = farthest(values, *first.get_or_insert(values[0])).max(model_range);
        });
        if model_range >= CONSTANT_MODEL * farthest(observed, observed[0]) {
            return error;
        }
        let message = format!(
            "the model is constant over the data here, at {}, so the fit has no way to go; start \
             where its peak, step or decay lies among the data, or centre and rescale x",
            listing(&best.x),
        );
        Error::new(ErrorKind::Plateau, message).with_best(best.clone())
    }

    /// Adds to an error about an undefined start which row is at fault.
    fn locate(&mut self, error: &Error) -> Error {
        let (Workspace { start, scratch, .. }, mut fault) = (&mut *self.work, None);
        (self.cost).visit_values(start, scratch, &mut |block, values| {
            fault = fault.or(block
                .zip(values.iter().copied())
                .find(|(_, value)| !value.is_finite()));
        });
        let message = match (fault, self.cost.targets.observed) {
            (Some((row, value)), Some(_)) => {
                format!("the model is {value} for the point at index {row}, so {error}")
            }
            (Some((row, value)), None) => {
                format!("the residual at index {row} is {value}, so {error}")
            }
            (None, _) => format!("the sum of squares overflows, so {error}"),
        };
        Error::new(error.kind(), message)
    }
}

fn farthest(values: &[f64], from: f64) -> f64 {
    values
        .iter()
        .map(|value| (value - from).abs())
        .fold(0.0, f64::max)
}
