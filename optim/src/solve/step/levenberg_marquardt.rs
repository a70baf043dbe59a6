//! Levenberg-Marquardt, the default for a sum of squares: on a dense Jacobian or on a sparse one.
//!
//! Normal equations lose twice the digits that QR does. So a sparse run that ends without proof of a
//! minimum goes on densely, if it is small enough.

use super::dense_marquardt::DenseMarquardt;
use super::sparse_marquardt::SparseMarquardt;
use super::{Outlook, Plan, Restart, Step, Stepper};
use crate::solve::failure::Failure;
use crate::solve::hessian::Form;
use crate::solve::state::{Move, State};

pub const NAME: &str = "Levenberg-Marquardt";
pub const NAME_ONCE_FINISHED: &str = "Levenberg-Marquardt, then Newton";

pub fn plan(state: &mut State<'_>) -> Result<Plan, Failure> {
    let method = LevenbergMarquardt::begin(state)?;
    state.progress.lift_ceiling();
    let sparse = state.objective.function.residuals().sparse();
    let is_large = sparse.is_some_and(|sparse| !sparse.may_be_dense());
    let plan = Plan {
        name_once_finished: NAME_ONCE_FINISHED,
        ..Plan::new(NAME, method, state)
    };
    if is_large {
        let form = Some(Form::Reordered);
        return Ok(Plan { form, ..plan });
    }
    // Its first steps may lose a parameter, and Newton's method seldom loses the same one.
    let plan = Plan {
        form: Some(Form::Envelope),
        restarts: &[Restart::Newton],
        ..plan
    };
    Ok(plan.restarting(&[Restart::Newton, Restart::Bfgs], state))
}

pub enum LevenbergMarquardt {
    Dense(DenseMarquardt),
    Sparse(Box<SparseMarquardt>),
}

impl LevenbergMarquardt {
    /// Evaluates the start.
    #[inline]
    pub fn begin(state: &mut State<'_>) -> Result<Self, Failure> {
        (state.objective).linearise(&mut state.iterate.point, f64::INFINITY)?;
        state.begin_evaluated()?;
        Ok(Self::at_linearised(state))
    }

    #[inline]
    fn at_linearised(state: &mut State<'_>) -> Self {
        match state.objective.function.residuals().is_sparse() {
            true => Self::Sparse(Box::default()),
            false => Self::Dense(DenseMarquardt::at_linearised(state)),
        }
    }

    /// False if the problem is too large.
    fn goes_on_densely(&mut self, state: &mut State<'_>) -> Result<bool, Failure> {
        let sparse = state.objective.function.residuals().sparse();
        let Some(sparse) = sparse.filter(|sparse| sparse.may_be_dense()) else {
            return Ok(false);
        };
        sparse.become_dense();
        self.resume(state)?;
        Ok(true)
    }
}

impl Stepper for LevenbergMarquardt {
    fn assess(&mut self, state: &mut State<'_>) -> Result<Outlook, Failure> {
        match self {
            Self::Dense(method) => method.assess(state),
            Self::Sparse(method) => match method.assess(state)? {
                Outlook::Stalled if self.goes_on_densely(state)? => self.assess(state),
                outlook => Ok(outlook),
            },
        }
    }

    fn step(&mut self, state: &mut State<'_>) -> Result<Step, Failure> {
        match self {
            Self::Dense(method) => method.step(state),
            Self::Sparse(method) => match method.step(state)? {
                Step::NotFound if self.goes_on_densely(state)? => Ok(Step::Withdrawn),
                step => Ok(step),
            },
        }
    }

    fn final_step(&mut self, state: &mut State<'_>) -> Result<Option<Move>, Failure> {
        match self {
            Self::Dense(method) => method.final_step(state),
            Self::Sparse(method) => method.final_step(state),
        }
    }

    fn resume(&mut self, state: &mut State<'_>) -> Result<(), Failure> {
        (state.objective).linearise(&mut state.iterate.point, f64::INFINITY)?;
        *self = Self::at_linearised(state);
        Ok(())
    }
}
