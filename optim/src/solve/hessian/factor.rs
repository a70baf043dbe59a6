//! The LDLᵀ factor of a Hessian, by the routine that suits its size.

use crate::base::envelope::Envelope;
use crate::linalg::{Ldl, Pivoting, Rejected, SmallLdl};

#[derive(Default)]
pub struct Factor {
    small: SmallLdl,
    general: Ldl,
    /// Which of the two holds the last factorisation.
    is_small: bool,
}

impl Factor {
    #[inline]
    pub fn factorize(
        &mut self,
        matrix: &Envelope,
        pivoting: &Pivoting<'_>,
    ) -> Result<(), Rejected> {
        self.is_small = pivoting.diagonal.len() <= SmallLdl::LARGEST;
        if self.is_small {
            return self.small.factorize(matrix, pivoting);
        }
        let vet = |row, pivot| pivoting.accepts(row, pivot).then_some(pivot);
        match pivoting.shift {
            0.0 => self.general.factorize(matrix, |_| 0.0, vet),
            _ => self
                .general
                .factorize(matrix, |row| pivoting.added(row), vet),
        }
    }

    /// For a factorisation that replaces pivots.
    pub fn general(&mut self) -> &mut Ldl {
        self.is_small = false;
        &mut self.general
    }

    #[inline]
    pub fn solve(&self, vector: &mut [f64]) {
        match self.is_small {
            true => self.small.solve(vector),
            false => self.general.solve(vector),
        }
    }

    pub fn negative_curvature(&self, rejected: Rejected, direction: &mut [f64]) {
        match self.is_small {
            true => self.small.negative_curvature(rejected, direction),
            false => self.general.negative_curvature(rejected, direction),
        }
    }
}
