//! The cost of a fit as the solver sees it.

use std::mem::swap;

use super::cost::{Cost, Linearisation, Scratch};
use super::normal_equations::{Alternative, NormalEquations};
use crate::ad::derivative::HessianStore;
use crate::ad::derivative::vector::{SecondOrder, Sum};
use crate::base::bounds::Region;
use crate::base::evaluator::{Curvature, Evaluator};
use crate::base::pool::Pooled;
use crate::linalg::{Symmetric, Triangle};
use crate::solve::failure::Failure;
use crate::solve::state::{Budget, Residuals, SparseResiduals};

/// With more variables than this, residuals that are computed together go on the tape, whose cost
/// follows their sparsity.
const LARGEST_FORWARD: usize = 24;

const SPARSE: &str = "only a sparse model is lent as one";

/// Everything that the cost's evaluation allocates.
#[derive(Default)]
pub(super) struct Workspace {
    pub start: Vec<f64>,
    /// At the point that Levenberg-Marquardt last accepted.
    pub accepted: Linearisation,
    trial: Linearisation,
    pub scratch: Scratch,
    /// For each variable, whether it is left out of the Jacobian.
    pub fixed: Vec<bool>,
    gradient: Vec<f64>,
}

pub(super) struct Objective<'a> {
    cost: &'a Cost<'a>,
    work: &'a mut Workspace,
    /// Taken when it is first needed, which for most fits is never.
    hessian: Option<HessianStore>,
    /// Present for as long as the model is sparse.
    pub sparse: Option<Box<NormalEquations>>,
}

impl<'a> Objective<'a> {
    pub fn new(
        cost: &'a Cost<'a>,
        work: &'a mut Workspace,
        sparse: Option<Box<NormalEquations>>,
    ) -> Self {
        Self {
            cost,
            work,
            hessian: None,
            sparse,
        }
    }

    fn equations(&self) -> &NormalEquations {
        self.sparse.as_deref().expect(SPARSE)
    }

    fn is_recorded(&self) -> bool {
        let n = self.work.fixed.len();
        let rows = self.cost.block_rows;
        let is_too_large = (rows + 2 * n).saturating_mul(n + 1) > self.cost.max_entries;
        HessianStore::is_recorded(
            n,
            is_too_large || (n > LARGEST_FORWARD && rows == self.cost.points),
        )
    }

    fn hessian(&mut self) -> &mut HessianStore {
        let (n, recorded) = (self.work.fixed.len(), self.is_recorded());
        (self.hessian).get_or_insert_with(|| HessianStore::new(n, recorded))
    }
}

impl Evaluator for Objective<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        match &self.sparse {
            Some(sparse) => sparse.blocked(self.cost).value(x, &mut self.work.scratch),
            None => self.cost.value(x, &mut self.work.scratch),
        }
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.cost.source.ties().forget();
        if let Some(sparse) = &mut self.sparse {
            return sparse.gradient(self.cost, x, gradient, &mut self.work.scratch);
        } else if self.is_recorded() {
            return self.cost.record(x, &mut Pooled::take(), gradient);
        }
        let Workspace { trial, scratch, .. } = self.work;
        self.cost.gradient(x, trial, gradient, scratch)
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        self.cost.source.ties().forget();
        let (cost, recorded) = (self.cost, self.is_recorded());
        match (self.hessian).get_or_insert_with(|| HessianStore::new(x.len(), recorded)) {
            HessianStore::Recorded(tape) => cost.record(x, tape, gradient),
            HessianStore::Dense(dense) => {
                let fold = |row, value| cost.targets.cost(row, value);
                let hessian = dense.entries(x.len());
                cost.expand(
                    x,
                    &fold,
                    SecondOrder { gradient, hessian },
                    &mut self.work.scratch,
                )
            }
        }
    }

    fn curvature(&mut self) -> &mut dyn Curvature {
        self.hessian().curvature()
    }

    fn confine(&mut self, region: Option<&Region>) {
        self.cost.source.ties().confine(region);
    }

    fn saturates(&mut self, x: &[f64], variables: &[usize]) -> bool {
        let fold = &|row, value| self.cost.targets.cost(row, value);
        let sum = Sum {
            range: 0..self.cost.points,
            fold,
        };
        self.cost.source.saturates(x, sum, variables)
    }

    fn met_tie(&self) -> bool {
        self.cost.source.ties().met()
    }
}

impl Residuals for Objective<'_> {
    fn linearise(&mut self, x: &[f64], ceiling: f64, gradient: &mut [f64]) -> f64 {
        let Workspace {
            trial,
            scratch,
            fixed,
            ..
        } = self.work;
        self.cost.source.ties().forget();
        if let Some(sparse) = &mut self.sparse {
            return sparse.linearise(self.cost, x, fixed, gradient, scratch);
        }
        let is_complete = self.cost.linearise(x, trial, fixed, ceiling, scratch);
        if is_complete {
            trial.triangle.gradient(gradient);
        } else {
            gradient.fill(f64::NAN);
        }
        trial.value
    }

    fn accept(&mut self) {
        swap(&mut self.work.accepted, &mut self.work.trial);
    }

    fn model(&self) -> &Triangle {
        &self.work.accepted.triangle
    }

    fn magnitude(&self) -> f64 {
        (self.sparse.as_ref()).map_or(self.work.accepted.magnitude, |sparse| sparse.magnitude)
    }

    fn data_norm(&self) -> Option<f64> {
        let targets = self.cost.targets;
        let weighted = |row| targets.standardise(row, 0.0).z;
        (targets.observed).map(|observed| (0..observed.len()).map(weighted).fold(0.0, f64::hypot))
    }

    fn count(&self) -> usize {
        self.cost.points
    }

    fn project_curvatures(&mut self, x: &[f64], direction: &[f64], projection: &mut [f64]) {
        let Workspace {
            accepted, scratch, ..
        } = self.work;
        (self.cost).project_curvatures(x, accepted, direction, projection, scratch);
    }

    fn second_order_term(&mut self, x: &[f64], hessian: &mut [f64]) {
        let Workspace {
            gradient, scratch, ..
        } = self.work;
        gradient.resize(x.len(), 0.0);
        let fold = |row, value| self.cost.targets.remainder(row, value);
        self.cost
            .expand(x, &fold, SecondOrder { gradient, hessian }, scratch);
    }

    fn is_sparse(&self) -> bool {
        self.sparse.is_some()
    }

    fn sparse(&mut self) -> Option<&mut dyn SparseResiduals> {
        self.is_sparse().then_some(self)
    }
}

impl SparseResiduals for Objective<'_> {
    fn normal_matrix(&self) -> &Symmetric {
        &self.equations().matrix
    }

    fn multiply_second_order(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let equations = self.sparse.as_mut().expect(SPARSE);
        equations.multiply_second_order(self.cost, x, vector, product, budget)
    }

    fn residual_distance(&mut self, from: &[f64], to: &[f64]) -> f64 {
        self.equations().residual_distance(self.cost, from, to)
    }

    fn may_be_dense(&self) -> bool {
        self.equations().alternative == Alternative::DenseQr
    }

    fn become_dense(&mut self) {
        self.sparse = None;
    }
}
