//! The function as methods call it: within the budget, and with its best point remembered.

use super::{Budget, Buffers};
use crate::base::bounds::Region;
use crate::base::evaluator::{Curvature, Evaluator};
use crate::linalg::{Symmetric, Triangle, all_finite};
use crate::solve::failure::Failure;

/// A sum of squares ‖r‖², with the Gauss-Newton model ‖R s + c‖² of it at one accepted point.
pub trait Residuals: Evaluator {
    /// Like `gradient`, and keeps the model at `x` for `accept`. The gradient is NaN if there is no
    /// finite model, or if the value is above `ceiling`; then the value may be only a lower bound.
    fn linearise(&mut self, x: &[f64], ceiling: f64, gradient: &mut [f64]) -> f64;

    /// Accepts the point of the last `linearise`.
    fn accept(&mut self);

    /// R and c.
    fn model(&self) -> &Triangle;

    /// The size of the numbers from which the residuals come, for their rounding error.
    fn magnitude(&self) -> f64;

    /// The norm of the weighted observations, if the residuals come from any.
    fn data_norm(&self) -> Option<f64>;

    /// How many residuals there are.
    fn count(&self) -> usize;

    /// Writes Jᵀ times the residuals' second derivatives along `direction`, at the accepted `x`.
    fn project_curvatures(&mut self, x: &[f64], direction: &[f64], projection: &mut [f64]);

    /// Writes all entries of Σ rᵢ ∇²rᵢ, which is what JᵀJ lacks of half the Hessian.
    fn second_order_term(&mut self, x: &[f64], matrix: &mut [f64]);

    /// If so, the model is that of [`sparse`](Self::sparse), and there is no R.
    fn is_sparse(&self) -> bool;

    fn sparse(&mut self) -> Option<&mut dyn SparseResiduals>;
}

/// A sum of squares whose model is JᵀJ, at the last point that was linearised.
pub trait SparseResiduals {
    fn normal_matrix(&self) -> &Symmetric;

    /// Writes Σ rᵢ ∇²rᵢ times `vector` at that point, `x`, and counts any pass over the function.
    fn multiply_second_order(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Failure>;

    /// The norm of the difference between the residuals at two points.
    fn residual_distance(&mut self, from: &[f64], to: &[f64]) -> f64;

    /// Whether there is time and room for R.
    fn may_be_dense(&self) -> bool;

    /// From now on the model is R.
    fn become_dense(&mut self);
}

pub enum Function<'a> {
    Scalar(&'a mut dyn Evaluator),
    SumOfSquares(&'a mut dyn Residuals),
}

impl Function<'_> {
    #[inline]
    fn evaluator(&mut self) -> &mut dyn Evaluator {
        match self {
            Self::Scalar(evaluator) => *evaluator,
            Self::SumOfSquares(residuals) => *residuals,
        }
    }

    /// # Panics
    ///
    /// For a scalar function, which no least-squares method is planned for.
    #[inline]
    pub fn residuals(&mut self) -> &mut dyn Residuals {
        match self {
            Self::SumOfSquares(residuals) => *residuals,
            Self::Scalar(_) => unreachable!("a least-squares method was given no residuals"),
        }
    }

    /// # Panics
    ///
    /// Unless it is a sum of squares with a sparse model.
    pub fn sparse_residuals(&mut self) -> &mut dyn SparseResiduals {
        (self.residuals().sparse()).expect("a sparse method was given a sparse model")
    }
}

/// How many derivatives an evaluation brings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    Value,
    Gradient,
    Hessian,
}

/// A point with the function's value there, and its gradient if that was asked for.
pub struct Evaluation {
    pub x: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
    /// Whether the gradient met a tie or a guard, and so may hold on one side only.
    pub is_tied: bool,
    /// Which of the solve's evaluations this is.
    number: Option<usize>,
}

impl Evaluation {
    #[inline]
    pub(super) fn pending(x: Vec<f64>, buffers: &mut Buffers) -> Self {
        Self {
            gradient: buffers.copy_of(&x),
            value: f64::NAN,
            x,
            is_tied: false,
            number: None,
        }
    }

    /// Leaves out the variables that stay put, as they may have an infinite slope.
    pub fn slope_along(&self, direction: &[f64]) -> f64 {
        let terms = self.gradient.iter().zip(direction);
        terms.filter(|(_, v)| **v != 0.0).map(|(g, v)| g * v).sum()
    }
}

pub struct Objective<'a> {
    pub function: Function<'a>,
    pub budget: Budget,
    /// The least finite value so far, and where it was found.
    pub best_value: f64,
    pub best_x: Vec<f64>,
    /// The error in the value, where it has been found to be above rounding; or zero.
    pub measured_noise: f64,
    /// The evaluation that left the function's present Hessian.
    expansion: Option<usize>,
}

impl<'a> Objective<'a> {
    pub fn new(function: Function<'a>, budget: Budget) -> Self {
        Self {
            function,
            budget,
            best_value: f64::INFINITY,
            best_x: Vec::new(),
            measured_noise: 0.0,
            expansion: None,
        }
    }

    /// Fills in `point` from its `x`, and returns the value.
    #[inline]
    pub fn evaluate(&mut self, point: &mut Evaluation, order: Order) -> Result<f64, Failure> {
        let value = self.call(point, |function, x, gradient| match order {
            Order::Value => function.evaluator().value(x),
            Order::Gradient => function.evaluator().gradient(x, gradient),
            Order::Hessian => function.evaluator().expand(x, gradient),
        })?;
        if order > Order::Value {
            point.is_tied = self.met_tie();
        }
        if order == Order::Hessian {
            self.expansion = point.number;
        }
        Ok(value)
    }

    /// See [`Evaluator::saturates`].
    pub fn saturates(&mut self, x: &[f64], variables: &[usize]) -> Result<bool, Failure> {
        self.budget.spend()?;
        Ok(self.function.evaluator().saturates(x, variables))
    }

    /// Like `evaluate`, by [`Residuals::linearise`].
    #[inline]
    pub fn linearise(&mut self, point: &mut Evaluation, ceiling: f64) -> Result<f64, Failure> {
        let value = self.call(point, |function, x, gradient| {
            function.residuals().linearise(x, ceiling, gradient)
        })?;
        point.is_tied = self.met_tie();
        Ok(value)
    }

    /// A point that has overflowed never reaches the function.
    #[inline(always)]
    fn call(
        &mut self,
        point: &mut Evaluation,
        call: impl FnOnce(&mut Function<'a>, &[f64], &mut [f64]) -> f64,
    ) -> Result<f64, Failure> {
        if !all_finite(&point.x) {
            (point.value, point.number) = (f64::NAN, None);
            return Ok(point.value);
        }
        self.budget.spend()?;
        point.number = Some(self.budget.evaluations);
        point.value = call(&mut self.function, &point.x, &mut point.gradient);
        if point.value < self.best_value && point.value.is_finite() {
            self.best_value = point.value;
            self.best_x.copy_from_slice(&point.x);
        }
        Ok(point.value)
    }

    #[inline]
    pub fn is_expanded_at(&self, point: &Evaluation) -> bool {
        self.expansion.is_some() && self.expansion == point.number
    }

    /// See [`Evaluator::confine`].
    #[inline]
    pub fn confine(&mut self, region: Option<&Region>) {
        self.function.evaluator().confine(region);
    }

    #[inline]
    fn met_tie(&self) -> bool {
        match &self.function {
            Function::Scalar(evaluator) => evaluator.met_tie(),
            Function::SumOfSquares(residuals) => residuals.met_tie(),
        }
    }

    /// The Hessian of the last evaluation of that order.
    #[inline]
    pub fn curvature(&mut self) -> &mut dyn Curvature {
        self.function.evaluator().curvature()
    }
}
