//! Quadratic models of the objective: on its exact Hessian, as a factorised matrix or through products;
//! on secants; and on the Jacobian of its residuals.

pub mod cost;
mod factored;
mod matrix_free;
mod reordered;
mod secants;
mod trust_region;
mod units;

use super::state::{Definiteness, Iterate, State};
use crate::base::evaluator::Curvature;
use crate::linalg::larger;
pub use factored::{Factored, Modification};
pub use matrix_free::MatrixFree;
pub use secants::{History, Secant};
pub use trust_region::TrustRegion;
pub use units::guess_units;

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
    Factored(Factored),
    MatrixFree(MatrixFree),
}

impl Model {
    pub fn new(form: Form, state: &State<'_>) -> Self {
        match form {
            Form::Envelope => Self::Factored(Factored::new(cost::max_entries(state.limits()))),
            Form::Reordered => Self::MatrixFree(MatrixFree::reordered(state.limits())),
            Form::Truncated => Self::MatrixFree(MatrixFree::truncated()),
            Form::Iterative => Self::MatrixFree(MatrixFree::default()),
        }
    }

    /// Makes the state's direction the Newton step in the free variables; NaN if there is none.
    #[inline]
    pub fn newton_step(
        &mut self,
        state: &mut State<'_>,
        modification: Modification,
    ) -> Definiteness {
        let (curvature, iterate) = (state.objective.curvature(), &state.iterate);
        self.assemble(curvature, iterate);
        match self {
            Self::Factored(model) => model.step(iterate, modification, &mut state.direction),
            Self::MatrixFree(model) => model.step(curvature, iterate, &mut state.direction),
        }
    }

    /// Drops the matrix if branches in the function have widened its envelope beyond the limit.
    #[inline]
    fn assemble(&mut self, curvature: &mut dyn Curvature, iterate: &Iterate) {
        if let Self::Factored(model) = self {
            let fits = model.assemble(curvature, iterate);
            if !fits {
                *self = Self::MatrixFree(MatrixFree::truncated());
            }
        }
    }

    pub fn factored(&mut self) -> Option<&mut Factored> {
        match self {
            Self::Factored(model) => Some(model),
            Self::MatrixFree(_) => None,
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
            Self::Factored(model) => model.inverse_iteration(direction),
            Self::MatrixFree(model) => model.inverse_iteration(curvature, iterate, direction),
        }
        iterate.active.mask(direction);
    }

    /// The size of the Hessian's diagonal, with zero for active variables. It changes with the units
    /// as the Hessian does, so it is the metric for every comparison.
    #[inline]
    pub fn diagonal(&self) -> &[f64] {
        match self {
            Self::Factored(model) => &model.diagonal,
            Self::MatrixFree(model) => model.diagonal(),
        }
    }

    /// The square of the largest variable, in that metric.
    pub fn largest_square(&self, iterate: &Iterate) -> f64 {
        let squares = self.diagonal().iter().zip(&iterate.point.x);
        squares
            .map(|(diagonal, x)| diagonal * x * x)
            .fold(0.0, larger)
    }
}
