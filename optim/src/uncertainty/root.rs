//! A covariance as a square root, from which no variance can come out negative.

use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;

use crate::ad::derivative::guarded_product;
use crate::linalg::{Cholesky, Symmetric, dot, norm};

#[derive(Clone)]
pub(crate) enum Root {
    /// The rows of L, end to end, where the covariance is L Lᵀ.
    Dense(Vec<f64>),
    Sparse(Arc<SparseRoot>),
}

/// The covariance is `variance` times the inverse of `matrix`, which is never formed.
pub(crate) struct SparseRoot {
    #[cfg_attr(
        not(feature = "serde"),
        expect(dead_code, reason = "kept to be stored")
    )]
    pub matrix: Arc<Symmetric>,
    pub variance: f64,
    factor: Cholesky,
    errors: OnceLock<Vec<f64>>,
}

impl SparseRoot {
    pub fn new(matrix: Arc<Symmetric>, factor: Cholesky, variance: f64) -> Self {
        Self {
            matrix,
            variance,
            factor,
            errors: OnceLock::new(),
        }
    }
}

impl Root {
    /// The standard error of each of `n` variables.
    pub fn errors(&self, n: usize) -> Vec<f64> {
        match self {
            Self::Dense(rows) => rows.chunks_exact(n).map(norm).collect(),
            Self::Sparse(root) => {
                let error = |entry: f64| (root.variance * entry).sqrt();
                let find = || {
                    root.factor
                        .inverse_diagonal()
                        .into_iter()
                        .map(error)
                        .collect()
                };
                root.errors.get_or_init(find).clone()
            }
        }
    }

    /// The covariance of the `chosen` among `n` variables, each in its own `unit`.
    pub fn covariance(
        &self,
        n: usize,
        chosen: &[usize],
        unit: impl Fn(usize) -> f64,
    ) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(chosen.len(), chosen.len());
        let mut fill = |k: usize, entry: &dyn Fn(usize) -> f64| {
            for other in k..chosen.len() {
                matrix[(other, k)] = entry(other);
                matrix[(k, other)] = matrix[(other, k)];
            }
        };
        match self {
            Self::Dense(rows) => {
                let row = |&index: &usize| rows[index * n..][..n].iter().map(move |x| (x, index));
                let scaled = chosen
                    .iter()
                    .flat_map(row)
                    .map(|(x, index)| x / unit(index));
                let scaled: Vec<f64> = scaled.collect();
                let row = |k: usize| &scaled[k * n..][..n];
                (0..chosen.len()).for_each(|k| fill(k, &|other| dot(row(k), row(other))));
            }
            Self::Sparse(root) => {
                let mut axis = vec![0.0; n];
                for (k, &index) in chosen.iter().enumerate() {
                    axis[index] = 1.0;
                    let (column, factor) = (root.factor.solve(&axis), root.variance / unit(index));
                    axis[index] = 0.0;
                    fill(k, &|other| {
                        factor * column[chosen[other]] / unit(chosen[other])
                    });
                }
            }
        }
        matrix
    }

    /// The standard error of a function of the variables, given its gradient.
    pub fn spread(&self, gradient: &[f64]) -> f64 {
        match self {
            Self::Dense(rows) => {
                let mut parts = vec![0.0; gradient.len()];
                for (&slope, row) in gradient.iter().zip(rows.chunks_exact(gradient.len())) {
                    for (part, &entry) in parts.iter_mut().zip(row) {
                        *part += guarded_product(slope, entry);
                    }
                }
                norm(&parts)
            }
            Self::Sparse(root) => root.variance.sqrt() * norm(&root.factor.whiten(gradient)),
        }
    }
}
