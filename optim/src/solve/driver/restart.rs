//! Second opinions: by another method from the same start, and then from other starts.
//!
//! A run that heads off to infinity or ends in a valley has often only taken a wrong turn, at which
//! a term of the model died out or two terms merged. Methods seldom take the same wrong turn.

use super::inquiry::Lead;
use super::run::{Convergence, Driver, End};
use super::scatter::Scatter;
use crate::linalg::all_finite;
use crate::solve::certify::Isolation;
use crate::solve::failure::Failure;
use crate::solve::limits::Limits;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Function, Phase, State};
use crate::solve::step::public::{Bfgs, Lbfgs, Newton, NewtonCg};
use crate::solve::step::{Algorithm, Method, Plan, Restart};
use crate::solve::thresholds::HALF_PRECISION;

/// Runs from other starts, at most.
const MAX_FRESH_STARTS: usize = 4;
/// Iterations for each of those, unless it is the lowest run by then.
const FRESH_ITERATIONS: usize = 300;

/// Returns the end that stands, and leaves the state's iterate there.
#[inline]
pub fn reconsider(driver: &mut Driver<'_, '_, '_>, end: End, restarts: &[Restart]) -> End {
    match driver.inquiry.lead.is_some() || is_doubtful(driver.state, end) {
        true => deliberate(driver, end, restarts),
        false => end,
    }
}

#[cold]
fn deliberate(driver: &mut Driver<'_, '_, '_>, mut end: End, restarts: &[Restart]) -> End {
    let start = driver.state.progress.start.clone();
    let mut restarts = restarts.iter().filter(|_| Mechanism::Restart.is_on());
    let mut scatter = Scatter::new(&start);
    let mut fresh_starts = match (driver.accelerates, is_cheap(driver.state)) {
        (false, _) => 0,
        (true, false) => MAX_FRESH_STARTS / 2,
        (true, true) => MAX_FRESH_STARTS,
    };
    loop {
        let is_in_doubt = is_doubtful(driver.state, end);
        let attempt = if is_in_doubt && let Some(&restart) = restarts.next() {
            Attempt {
                from: start.clone(),
                method: Some(restart),
            }
        } else {
            let from = match driver.inquiry.lead.take() {
                Some(Lead::Doubts(doubts, form)) => {
                    end = match driver.pursue(end, form, &doubts) {
                        // The plateau is not where the user started.
                        Err(Failure::Plateau(index)) if driver.state.progress.start != start => {
                            Err(Failure::Fading(index))
                        }
                        end => end,
                    };
                    continue;
                }
                _ if end.is_ok() || !is_in_doubt || fresh_starts == 0 => return end,
                Some(Lead::FarSide(x)) if Mechanism::FarSide.is_on() => Some(x),
                _ => scatter.next(driver.state),
            };
            let Some(from) = from else { return end };
            fresh_starts -= 1;
            Attempt { from, method: None }
        };
        match attempt.run(driver, end) {
            Ok(better) => end = better,
            // There is no room left for the long view, without which the end is unproved.
            Err(limit)
                if matches!(end, Ok(_) | Err(Failure::Stall | Failure::Precision))
                    && driver.inquiry.lead.is_some() =>
            {
                return Err(limit);
            }
            Err(_) => return end,
        }
    }
}

struct Attempt {
    from: Vec<f64>,
    /// `None` for the default.
    method: Option<Restart>,
}

impl Attempt {
    /// The better of its end and the `standing` one, unless a limit on the whole solve cuts it short.
    fn run(mut self, driver: &mut Driver<'_, '_, '_>, standing: End) -> Result<End, Failure> {
        let (lead, phase) = (driver.inquiry.lead.take(), driver.phase);
        let (to_beat, to_match) = (
            driver.state.iterate.point.value,
            driver.state.objective.best_value,
        );
        driver.state.iterate.active.clamp(&mut self.from);
        let search = driver.state.restart(self.from);
        (driver.phase, driver.inquiry.earlier_best) = (Phase::Retry, to_match);
        let dimension = driver.state.dimension();
        let iterations = self
            .method
            .map_or(FRESH_ITERATIONS, |_| Limits::default_iterations(dimension));
        driver.state.objective.budget.renew(iterations);
        let accelerates = driver.accelerates;
        let run = |driver: &mut Driver<'_, '_, '_>| {
            let end = plan(self.method, driver.state).and_then(|plan| {
                driver.run(Plan {
                    accelerates,
                    ..plan
                })
            });
            driver
                .state
                .objective
                .budget
                .renew(Limits::default_iterations(dimension));
            let reached = driver.state.iterate.point.value;
            let margin = HALF_PRECISION * reached.abs();
            (
                end,
                reached < to_beat - margin && reached <= to_match + margin,
            )
        };
        let (end, is_lower) = match run(driver) {
            (Err(Failure::IterationLimit), true) if self.method.is_none() => run(driver),
            outcome => outcome,
        };
        let is_better = match (end, standing) {
            // Any minimum is better than a pole.
            (Ok(_), Err(Failure::Pole(_))) => true,
            (Ok(_), _) => is_lower,
            (Err(failure), _) => {
                is_lower
                    && standing.is_err()
                    && !failure.is_limit()
                    && !matches!(failure, Failure::IterationLimit | Failure::Plateau(_))
            }
        };
        if is_better {
            return Ok(end);
        }
        driver.state.resume(search);
        (driver.inquiry.lead, driver.phase) = (lead, phase);
        driver.inquiry.earlier_best = driver.state.objective.best_value;
        match end {
            Err(failure) if failure.is_limit() => Err(failure),
            _ => Ok(standing),
        }
    }
}

fn plan(method: Option<Restart>, state: &mut State<'_>) -> Result<Plan, Failure> {
    match method {
        Some(Restart::Newton) => Newton::default().plan(state),
        Some(Restart::Bfgs) => Bfgs::default().plan(state),
        Some(Restart::Lbfgs) => Lbfgs::default().plan(state),
        Some(Restart::NewtonCg) => NewtonCg::default().plan(state),
        None => Method::default().plan(state),
    }
}

#[inline]
fn is_doubtful(state: &State<'_>, end: End) -> bool {
    let has_moved = state.progress.steps > 0;
    match end {
        // Only a small problem is worth a second run for the chance of a better minimum.
        Ok(Convergence { isolation, .. }) => match isolation {
            Isolation::Isolated | Isolation::Underdetermined => false,
            Isolation::Valley => !state.progress.is_direct() && is_cheap(state),
            // One step is enough to leave a variable with no effect.
            Isolation::Plateau => has_moved && is_cheap(state),
        },
        // An infinite slope in a fit is the edge of its model, where a parameter has collapsed.
        Err(Failure::Kink) => is_fit(state) && !all_finite(&state.iterate.descent),
        Err(Failure::IterationLimit) => state.limits().iterations.is_none() && is_cheap(state),
        Err(failure) => matches!(
            failure,
            Failure::Runaway(_)
                | Failure::Fading(_)
                | Failure::Vanishing(_)
                | Failure::Plateau(_)
                | Failure::Pole(_)
                | Failure::Overflow(_)
                | Failure::Precision
                | Failure::Stall
        ),
    }
}

fn is_cheap(state: &State<'_>) -> bool {
    match &state.objective.function {
        Function::SumOfSquares(residuals) => !residuals.is_sparse(),
        Function::Scalar(_) => state.is_small(),
    }
}

fn is_fit(state: &State<'_>) -> bool {
    matches!(state.objective.function, Function::SumOfSquares(_))
}
