//! Quadratic models of the objective: on its exact Hessian, as a factorised matrix or through products;
//! on secants; and on the Jacobian of its residuals.

pub mod cost;
mod factor;
mod factored;
mod inverse;
mod matrix_free;
mod reordered;
mod secants;
mod trust_region;
mod units;

use super::state::{Definiteness, Iterate, State};
use crate::base::evaluator::Curvature;
use crate::base::pool::Pooled;
pub use factored::{Factored, Modification};
pub use inverse::{Inverse, growth_at};
pub use matrix_free::MatrixFree;
pub use secants::{History, Secant};
pub use trust_region::TrustRegion;
pub use units::guess_units;

impl Drop for Model {
    fn drop(&mut self) {
        if let Self::Factored(model) = self {
            model.shed();
        }
    }
}

/// Added to the diagonal, this keeps rounding error in the slope from moving a point along a valley by
/// as much as the tolerance, and leaves the step across it all but exact.
const VALLEY_SHIFT: f64 = 1e-6;

/// How to solve with the Hessian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// LDLᵀ within its envelope.
    Envelope,
    /// Sparse Cholesky, in an order that limits fill.
    Reordered,
    /// Conjugate gradients, to a tolerance that tightens as the gradient falls.
    Truncated,
    /// Conjugate gradients, to a tight tolerance throughout.
    Iterative,
}

/// The model on the exact Hessian.
pub enum Model {
    Factored(Pooled<Factored>),
    MatrixFree(Box<MatrixFree>),
}

impl Model {
    pub fn new(form: Form, state: &State<'_>) -> Self {
        match form {
            Form::Envelope => Self::Factored(Factored::take(cost::max_entries(state.limits()))),
            Form::Reordered => Self::MatrixFree(MatrixFree::reordered(state.limits()).into()),
            Form::Truncated => Self::MatrixFree(MatrixFree::truncated().into()),
            Form::Iterative => Self::MatrixFree(Box::default()),
        }
    }

    /// Makes the state's direction the Newton step in the free variables; NaN if there is none.
    pub fn newton_step(
        &mut self,
        state: &mut State<'_>,
        modification: Modification,
    ) -> Definiteness {
        match self.exact_step(state, modification) {
            true => Definiteness::Positive,
            false => self.modified_step(state, modification),
        }
    }

    /// The first half of that. False if the Hessian needs its `modification`.
    #[inline]
    pub fn exact_step(&mut self, state: &mut State<'_>, modification: Modification) -> bool {
        let (curvature, iterate) = (state.objective.curvature(), &state.iterate);
        self.assemble(curvature, iterate);
        match self {
            Self::Factored(model) => model.exact_step(iterate, modification, &mut state.direction),
            Self::MatrixFree(model) => {
                model.step(curvature, iterate, &mut state.direction) == Definiteness::Positive
            }
        }
    }

    /// The second half.
    #[inline]
    pub fn modified_step(
        &mut self,
        state: &mut State<'_>,
        modification: Modification,
    ) -> Definiteness {
        match self {
            Self::Factored(model) => {
                model.modified_step(&state.iterate, modification, &mut state.direction)
            }
            // Conjugate gradients have already left a direction of descent.
            Self::MatrixFree(_) => Definiteness::Modified,
        }
    }

    /// After the first half, makes the direction a step across a valley, and prepares for inverse
    /// iteration. False if the Hessian has negative curvature.
    pub fn step_across(&mut self, state: &mut State<'_>) -> bool {
        let (curvature, iterate) = (state.objective.curvature(), &state.iterate);
        match self {
            Self::Factored(model) => model.step_across(iterate, &mut state.direction),
            Self::MatrixFree(model) => model.step_across(curvature, iterate, &mut state.direction),
        }
    }

    /// The direction without curvature at which a check of the present Hessian stopped, if one did.
    pub fn take_flat_direction(&mut self) -> Option<Vec<f64>> {
        match self {
            Self::Factored(_) => None,
            Self::MatrixFree(model) => model.flat_direction.take(),
        }
    }

    /// Drops the matrix if branches in the function have widened its envelope beyond the limit.
    #[inline]
    fn assemble(&mut self, curvature: &mut dyn Curvature, iterate: &Iterate) {
        if let Self::Factored(model) = self {
            let fits = model.assemble(curvature, iterate);
            if !fits {
                *self = Self::MatrixFree(MatrixFree::truncated().into());
            }
        }
    }

    pub fn factored(&mut self) -> Option<&mut Factored> {
        match self {
            Self::Factored(model) => Some(model),
            Self::MatrixFree(_) => None,
        }
    }

    /// The last factorisation, if there is one and it is for the iterate's active set.
    #[inline]
    pub fn inverse(&mut self, iterate: &Iterate) -> Option<&mut dyn Inverse> {
        match self {
            Self::Factored(model) => model.suits(iterate).then_some(&mut **model),
            Self::MatrixFree(model) => model.is_factorised_for(iterate).then_some(&mut **model),
        }
    }

    /// Prepares for inverse iteration, and returns a direction of negative curvature if it meets one.
    pub fn inspect(
        &mut self,
        curvature: &mut dyn Curvature,
        iterate: &Iterate,
    ) -> Option<Vec<f64>> {
        self.assemble(curvature, iterate);
        match self {
            Self::Factored(model) => model.inspect(iterate),
            Self::MatrixFree(model) => {
                model.find_diagonal(curvature, iterate);
                None
            }
        }
    }

    /// Turns `direction` towards those of least curvature.
    pub fn inverse_iteration(
        &mut self,
        curvature: &mut dyn Curvature,
        iterate: &Iterate,
        direction: &mut [f64],
    ) {
        match self {
            Self::Factored(model) => _ = model.inverse_iteration(direction),
            Self::MatrixFree(model) => model.turn_to_flattest(curvature, iterate, direction),
        }
        iterate.active.mask(direction);
    }

    /// The size of the Hessian's diagonal, with zero for active variables. It changes with the units
    /// as the Hessian does, so it is the metric for every comparison.
    #[inline]
    pub fn diagonal(&self) -> &[f64] {
        match self {
            Self::Factored(model) => model.diagonal(),
            Self::MatrixFree(model) => model.diagonal(),
        }
    }
}
