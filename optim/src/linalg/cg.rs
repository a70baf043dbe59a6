//! Preconditioned conjugate gradients that stop at curvature which is not positive.

use super::vector::{add_scaled, dot, weighted_dot};

/// Curvature this small beside the preconditioner's is rounding error in the products.
const FLAT: f64 = 1e-13;

/// When a solve may end.
#[derive(Clone, Copy)]
pub struct Target {
    /// The residual sought, relative to the right-hand side.
    pub residual: f64,
    pub max_products: usize,
}

/// Why a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Solved,
    OutOfProducts,
    /// The matrix is flat or curves down along [`ConjugateGradients::search`].
    NotPositive,
}

#[derive(Default)]
pub struct ConjugateGradients {
    residual: Vec<f64>,
    search: Vec<f64>,
    product: Vec<f64>,
    curvature: f64,
}

impl ConjugateGradients {
    /// Overwrites the right-hand side `vector` with the last iterate. `diagonal` is positive.
    pub fn solve(
        &mut self,
        multiply: &mut dyn FnMut(&[f64], &mut [f64]),
        diagonal: &[f64],
        vector: &mut [f64],
        target: Target,
    ) -> Ending {
        let Self {
            residual,
            search,
            product,
            ..
        } = self;
        product.resize(vector.len(), 0.0);
        vector.clone_into(residual);
        vector.fill(0.0);
        search.clear();
        search.extend(residual.iter().zip(diagonal).map(|(r, d)| r / d));
        let mut size = dot(residual, search);
        let goal = size * target.residual.powi(2);
        for _ in 0..target.max_products {
            if size <= goal {
                return Ending::Solved;
            }
            multiply(search, product);
            let curvature = dot(search, product);
            if !curvature.is_finite() || curvature <= FLAT * weighted_dot(search, diagonal, search)
            {
                self.curvature = curvature;
                return Ending::NotPositive;
            }
            let length = size / curvature;
            add_scaled(vector, length, search);
            add_scaled(residual, -length, product);
            for ((scaled, r), d) in product.iter_mut().zip(&*residual).zip(diagonal) {
                *scaled = r / d;
            }
            let previous = std::mem::replace(&mut size, dot(residual, product));
            let carry = size / previous;
            for (search, scaled) in search.iter_mut().zip(&*product) {
                *search = scaled + carry * *search;
            }
        }
        if size <= goal {
            Ending::Solved
        } else {
            Ending::OutOfProducts
        }
    }

    /// The curvature along the search direction that was not positive.
    pub fn curvature(&self) -> f64 {
        self.curvature
    }

    /// The last search direction.
    pub fn search(&self) -> &[f64] {
        &self.search
    }
}
