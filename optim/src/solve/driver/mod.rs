//! From a function and a start to a result or an error, for every method and for fits.

mod inquiry;
mod negated;
mod restart;
mod run;
mod scatter;

use std::mem::take;

use super::certify::{AtKinks, Isolation, isolation_of_kink};
use super::failure::{Context, Failure};
use super::options::Options;
use super::state::{Budget, Function, Objective, Observer, Phase, State};
use crate::base::bounds::Region;
use crate::base::error::Error;
use crate::base::evaluator::Evaluator;
use crate::base::minimum::{Goal, Labels, Minimum, Stop};
use crate::base::names::Naming;
use crate::linalg::norm;
use negated::Negated;
use run::{Convergence, Driver, End};

/// All about a solve but the function and the start.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub goal: Goal,
    pub options: &'a Options,
    pub names: &'a Naming,
}

/// A start that has passed its checks and lies in the box.
pub struct Start {
    pub x: Vec<f64>,
    pub region: Option<Region>,
    pub budget: Budget,
}

pub type Outcome = Result<Minimum<Vec<f64>>, Error>;

impl Task<'_> {
    /// Finds a local minimum or maximum near `start`.
    pub fn solve(
        self,
        evaluator: &mut dyn Evaluator,
        start: Vec<f64>,
        observer: Option<Observer<'_>>,
    ) -> Outcome {
        let start = self.start(start)?;
        match self.goal {
            Goal::Minimum => self.minimize(Function::Scalar(evaluator), start, observer),
            Goal::Maximum => {
                self.minimize(Function::Scalar(&mut Negated(evaluator)), start, observer)
            }
        }
    }

    /// Checks all that can be checked without calling the function, and starts the clock.
    #[inline]
    pub fn start(self, mut x: Vec<f64>) -> Result<Start, Error> {
        self.options.validate(&x, self.names)?;
        Ok(Start {
            region: self.options.constraints.resolve(&mut x, self.names)?,
            budget: Budget::new(self.options.limits, x.len()),
            x,
        })
    }

    /// `function` is the one to minimise, so for a maximum it has been negated.
    pub fn minimize(
        self,
        function: Function<'_>,
        start: Start,
        observer: Option<Observer<'_>>,
    ) -> Outcome {
        let mut objective = Objective::new(function, start.budget);
        objective.confine(start.region.as_ref());
        let mut state = State::new(objective, start.x, start.region, self.options.tolerance);
        let plan = match self.options.method.plan(&mut state) {
            Ok(plan) => plan,
            Err(failure) => return Err(self.explain(failure, &state.iterate.point.x)),
        };
        let (restarts, name_once_finished) = (plan.restarts, plan.name_once_finished);
        let mut driver = Driver::new(
            &mut state,
            observer,
            self.goal,
            self.options.at_kinks,
            plan.name,
        );
        let first = driver.run(plan);
        let end = match restart::reconsider(&mut driver, first, restarts) {
            Err(Failure::Kink) if self.options.at_kinks == AtKinks::Accept => {
                isolation_of_kink(driver.state).map(|isolation| Convergence {
                    stop: Stop::NotSmooth,
                    isolation,
                })
            }
            end => end,
        };
        let method = if driver.phase == Phase::Retry {
            name_once_finished
        } else {
            driver.name
        };
        self.report(&mut state, end, method)
    }

    fn report(self, state: &mut State<'_>, end: End, method: &'static str) -> Outcome {
        let State {
            objective, iterate, ..
        } = state;
        let (mut x, mut value) = (take(&mut iterate.point.x), iterate.point.value);
        let mut gradient_norm = norm(&iterate.descent);
        if end.is_err() && (objective.best_x != x || objective.best_value != value) {
            x.clone_from(&objective.best_x);
            (value, gradient_norm) = (objective.best_value, f64::NAN);
        }
        let minimum = Minimum {
            value: self.goal.sign() * value,
            iterations: objective.budget.iterations,
            evaluations: objective.budget.evaluations,
            gradient_norm,
            isolated: end.map_or(true, |end| end.isolation == Isolation::Isolated),
            active_bounds: (iterate.active.region())
                .map_or_else(Vec::new, |region| region.active(&x)),
            stopped_by: end.map_or(Stop::Unconverged, |end| end.stop),
            method,
            labels: Labels::new(self.goal, self.names, &x),
            x,
        };
        match end {
            Ok(_) => Ok(minimum),
            Err(failure) => Err(self.explain(failure, &minimum.x).with_best(minimum)),
        }
    }

    /// The error for a failure at `x`.
    pub fn explain(self, failure: Failure, x: &[f64]) -> Error {
        failure.explain(&Context {
            limits: &self.options.limits,
            has_bounds: self.options.constraints.has_bounds(),
            goal: self.goal,
            names: self.names,
            x,
        })
    }
}
