//! What the driver asks of a method.

use crate::base::error::Error;
use crate::base::minimum::Stop;
use crate::solve::certify::Isolation;
use crate::solve::failure::Failure;
use crate::solve::hessian::Form;
use crate::solve::limits::Limits;
use crate::solve::state::{Move, State};

/// A method as the user sets it up.
pub trait Algorithm {
    /// How results report it.
    const NAME: &'static str;

    fn validate(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Evaluates the start, and says how to go on from there.
    fn plan(&self, state: &mut State<'_>) -> Result<Plan, Failure>;
}

/// A method at work. The driver calls `assess` and `step` in turn.
pub trait Stepper {
    /// Builds the method's model at the iterate.
    fn assess(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure>;

    /// Leaves a better point in the state's trial, with the gradient there.
    fn step(&mut self, state: &mut State<'_>) -> Result<Step, Failure>;

    /// After convergence, the same for the step that was found to be within the tolerance.
    fn final_step(&mut self, _: &mut State<'_>) -> Result<Option<Move>, Failure> {
        Ok(None)
    }

    /// Drops what is known of the last iterate, after the driver has looked or leapt elsewhere.
    fn resume(&mut self, _: &mut State<'_>) -> Result<(), Failure> {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outlook {
    /// A step is worth trying.
    Promising,
    /// The method has proof of a minimum.
    Converged(Stop, Isolation),
    /// It can get no further, and has no such proof.
    Stalled,
    /// Its steps keep being cut to almost nothing, as they are along a kink.
    Crawling,
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Found(Move),
    /// The method has thought better of it, and wants to assess the iterate again.
    Withdrawn,
    NotFound,
}

impl From<Option<Move>> for Step {
    fn from(step: Option<Move>) -> Self {
        step.map_or(Self::NotFound, Self::Found)
    }
}

/// A second opinion, by another method from the same start.
#[derive(Clone, Copy, Debug)]
pub enum Restart {
    Newton,
    Bfgs,
    Lbfgs,
    NewtonCg,
}

/// How a run goes: the method's steps, then Newton's.
pub struct Plan {
    pub name: &'static str,
    /// The name once Newton's method has taken over.
    pub name_once_finished: &'static str,
    /// `None` if Newton's method runs from the start.
    pub stepper: Option<Box<dyn Stepper>>,
    /// The steps after which Newton's method takes over in any case.
    pub patience: usize,
    /// The form of its Hessian; `None` to choose when it takes over.
    pub form: Option<Form>,
    /// Whether it may depart from one Hessian and one line search in every iteration.
    pub accelerates: bool,
    /// What to try, in order, while the end is in doubt.
    pub restarts: &'static [Restart],
}

impl Plan {
    /// Newton's method alone.
    pub fn newton(name: &'static str, form: Form) -> Self {
        Self {
            name,
            name_once_finished: name,
            stepper: None,
            patience: usize::MAX,
            form: Some(form),
            accelerates: false,
            restarts: &[],
        }
    }

    /// `stepper` for up to half the default limit on iterations, which leaves Newton's method as many.
    pub fn new(name: &'static str, stepper: impl Stepper + 'static, state: &State<'_>) -> Self {
        Self {
            stepper: Some(Box::new(stepper)),
            patience: Limits::default_iterations(state.dimension()) / 2,
            form: None,
            ..Self::newton(name, Form::Envelope)
        }
    }

    /// Adds `restarts`, if the problem is small enough for a second run to be cheap.
    pub fn restarting(self, restarts: &'static [Restart], state: &State<'_>) -> Self {
        if state.dimension() > 1 && state.is_small() {
            Self { restarts, ..self }
        } else {
            self
        }
    }
}
