//! faer's sparse Cholesky factorisation, which reorders the variables to limit fill and runs dense
//! blocks through fast kernels.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::Terms;
use crate::base::evaluator::Term;

/// One thread, so that the same input gives the same bits.
const THREADS: Par = Par::Seq;

/// A symmetric matrix with a fixed pattern, and its factor.
pub struct Supernodal {
    /// Row `i` of the lower triangle is `columns[starts[i]..starts[i + 1]]`, ending on the diagonal.
    /// To faer these are the columns of the upper triangle.
    starts: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<f64>,
    scratch: Option<MemBuffer>,
}

impl Supernodal {
    /// Finds an ordering for the pattern of `terms`. `None` if the factor would have more than `max_entries`.
    pub fn analyse(n: usize, terms: Terms, max_entries: usize) -> Option<Self> {
        let mut rows: Vec<Vec<usize>> = vec![Vec::new(); n];
        terms(&mut |Term { row, column, .. }| {
            if column < row && rows[row].last() != Some(&column) {
                rows[row].push(column);
            }
        });
        let (mut starts, mut columns) = (vec![0], Vec::new());
        for (index, mut row) in rows.into_iter().enumerate() {
            row.sort_unstable();
            row.dedup();
            columns.extend(row.into_iter().chain([index]));
            starts.push(columns.len());
        }
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &columns);
        let symbolic = factorize_symbolic_cholesky(
            pattern,
            Side::Upper,
            SymmetricOrdering::Amd,
            Default::default(),
        )
        .ok()?;
        (symbolic.len_val() <= max_entries).then(|| Self {
            values: vec![0.0; columns.len()],
            starts,
            columns,
            symbolic,
            factor: Vec::new(),
            scratch: None,
        })
    }

    /// The entries that the factor takes.
    pub fn fill(&self) -> usize {
        self.symbolic.len_val()
    }

    /// Becomes the sum of `terms`. False if one lies outside the pattern.
    pub fn assemble(&mut self, terms: Terms) -> bool {
        let mut fits = true;
        self.values.fill(0.0);
        terms(&mut |Term { row, column, value }| {
            let start = self.starts[row];
            let columns = &self.columns[start..self.starts[row + 1]];
            // In a full row, a column's place is known without a search.
            let place = if columns.len() == row + 1 {
                Ok(column)
            } else {
                columns.binary_search(&column)
            };
            match place {
                Ok(place) => self.values[start + place] += value,
                Err(_) => fits = false,
            }
        });
        fits
    }

    pub fn diagonal(&mut self, row: usize) -> &mut f64 {
        &mut self.values[self.starts[row + 1] - 1]
    }

    /// False unless the matrix is positive definite.
    pub fn factorize(&mut self) -> bool {
        let (n, symbolic) = (self.starts.len() - 1, &self.symbolic);
        let scratch = self.scratch.get_or_insert_with(|| {
            let factorising =
                symbolic.factorize_numeric_llt_scratch::<f64>(THREADS, Default::default());
            MemBuffer::new(factorising.or(symbolic.solve_in_place_scratch::<f64>(1, THREADS)))
        });
        self.factor.resize(symbolic.len_val(), 0.0);
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &self.starts, None, &self.columns);
        let matrix = SparseColMatRef::new(pattern, &self.values);
        let stack = MemStack::new(scratch);
        self.values.iter().all(|value| value.is_finite())
            && symbolic
                .factorize_numeric_llt(
                    &mut self.factor,
                    matrix,
                    Side::Upper,
                    Default::default(),
                    THREADS,
                    stack,
                    Default::default(),
                )
                .is_ok()
    }

    /// Applies the inverse, after `factorize` has succeeded.
    pub fn solve(&mut self, vector: &mut [f64]) {
        let (n, scratch) = (vector.len(), self.scratch.as_mut().expect("factorised"));
        let column = MatMut::from_column_major_slice_mut(vector, n, 1);
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            column,
            THREADS,
            MemStack::new(scratch),
        );
    }
}
