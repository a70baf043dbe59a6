//! A sparse matrix that is given as terms, with its factor. The `faer` feature replaces this file.

use super::{Cholesky, Symmetric, Terms};

/// A symmetric matrix with a fixed pattern, and its factor.
pub struct Supernodal {
    matrix: Symmetric,
    factor: Cholesky,
}

impl Supernodal {
    /// Finds an ordering for the pattern of `terms`. `None` if the factor would have more than `max_entries`.
    pub fn analyse(n: usize, terms: Terms, max_entries: usize) -> Option<Self> {
        Some(Self {
            matrix: Symmetric::for_terms(n, terms, max_entries)?,
            factor: Cholesky::default(),
        })
    }

    /// The entries that the factor takes.
    pub fn fill(&self) -> usize {
        self.matrix.symbolic().entries()
    }

    /// Becomes the sum of `terms`. False if one lies outside the pattern.
    pub fn assemble(&mut self, terms: Terms) -> bool {
        self.matrix.assemble(terms)
    }

    pub fn diagonal(&mut self, row: usize) -> &mut f64 {
        (self.matrix.entry(row, row)).expect("every pattern has the diagonal")
    }

    /// False unless the matrix is positive definite.
    pub fn factorize(&mut self) -> bool {
        self.factor.factorise(&self.matrix, |_| Some(0.0))
    }

    /// Applies the inverse, after `factorize` has succeeded.
    pub fn solve(&mut self, vector: &mut [f64]) {
        vector.copy_from_slice(&self.factor.solve(vector));
    }
}
