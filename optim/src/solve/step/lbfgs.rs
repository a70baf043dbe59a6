//! Limited-memory BFGS.

use super::gradient_steps::{DirectionRule, GradientSteps, STRETCH, first_estimate};
use super::{Algorithm, Plan, Restart};
use crate::base::error::{Error, ErrorKind};
use crate::solve::failure::Failure;
use crate::solve::hessian::History;
use crate::solve::line_search::LineSearch;
use crate::solve::state::{Evaluation, Iterate, Order, State};

/// Limited-memory BFGS (Liu and Nocedal, 1989), for many variables.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
pub struct Lbfgs {
    pub(super) history: usize,
    pub(super) line_search: Option<LineSearch>,
}

impl Default for Lbfgs {
    fn default() -> Self {
        Self {
            history: History::DEFAULT_LENGTH,
            line_search: None,
        }
    }
}

impl Lbfgs {
    /// Sets how many past steps shape the direction. The default is 8. Fewer are kept if
    /// `.max_memory(..)` has no room for so many.
    pub fn history(mut self, steps: usize) -> Self {
        self.history = steps;
        self
    }

    /// Its steps from a start that has been evaluated.
    pub(super) fn steps(&self, state: &State<'_>) -> GradientSteps<Directions> {
        let directions = Directions::new(self.history, state);
        GradientSteps::quasi_newton(directions, self.line_search, state)
    }
}

impl Algorithm for Lbfgs {
    const NAME: &'static str = "L-BFGS";

    fn validate(&self) -> Result<(), Error> {
        match self.history {
            0 => Err(Error::new(
                ErrorKind::InvalidSetting,
                "L-BFGS has `.history(0)`; keep at least one step",
            )),
            _ => Ok(()),
        }
    }

    fn plan(&self, state: &mut State<'_>) -> Result<Plan, Failure> {
        state.begin(Order::Gradient)?;
        let plan = Plan::new(Self::NAME, self.steps(state), state);
        Ok(match self.line_search {
            None => plan.restarting(&[Restart::Newton], state),
            Some(_) => plan,
        })
    }
}

pub struct Directions {
    history: History,
    /// The first inverse Hessian, which is diagonal, and what it is now multiplied by.
    initial: Vec<f64>,
    scaling: f64,
}

impl Directions {
    pub fn new(history: usize, state: &State<'_>) -> Self {
        // Each secant is two vectors.
        let affordable = state.limits().entries() / (2 * state.dimension());
        Self {
            history: History::new(history.min(affordable.max(1))),
            initial: first_estimate(&state.iterate),
            scaling: 1.0,
        }
    }
}

impl DirectionRule for Directions {
    fn direct(&mut self, _: &Iterate, direction: &mut [f64]) {
        self.history.apply(direction, |vector| {
            for (entry, initial) in vector.iter_mut().zip(&self.initial) {
                *entry *= self.scaling * initial;
            }
        });
    }

    fn learn(&mut self, iterate: &Iterate, next: &Evaluation, _: f64) {
        let is_convex = self.history.learn(iterate, next);
        self.scaling = if is_convex {
            self.history.scaling(&self.initial)
        } else {
            STRETCH * self.scaling
        };
    }
}
