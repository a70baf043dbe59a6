//! The perturbation of singular values and vectors.
//!
//! The singular values of A, with either sign, are the eigenvalues of the Hermitian [0 A; A* 0]. The
//! pseudo-inverse and the polar factors are smooth where singular values meet, though the vectors are
//! not, so they have formulas of their own.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::{ComplexField, DMatrix};

use super::entry::{Entry, data_times, times_data, undefined};
use super::perturbation::{Level, Perturbation, ROUNDING_GAP, normaliser, phase_holder};
use super::values::Valued;
use crate::ad::scalar::{Carrier, Variable};

pub struct Sides<M> {
    pub left: M,
    pub right: M,
}

impl<M> Sides<M> {
    fn swapped_if(self, swap: bool) -> Self {
        let Self { left, right } = self;
        let (left, right) = if swap { (right, left) } else { (left, right) };
        Self { left, right }
    }
}

/// A matrix, with the thin decomposition of its values.
pub struct Triplets<T: Entry> {
    matrix: DMatrix<T>,
    values: Vec<f64>,
    vectors: Sides<DMatrix<T::Plain>>,
    /// Whether the caller's matrix is the adjoint of this one.
    is_adjoint: bool,
}

/// The indices, from the least value to the greatest.
fn ranking(values: &[f64]) -> Vec<usize> {
    let mut indices: Vec<_> = (0..values.len()).collect();
    indices.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    indices
}

impl<T: Entry> Triplets<T> {
    pub fn new(matrix: DMatrix<T>, values: &[f64], vectors: Sides<DMatrix<T::Plain>>) -> Self {
        Self {
            matrix,
            values: values.to_vec(),
            vectors,
            is_adjoint: false,
        }
    }

    /// In the order of `values`, and with the signs of the vectors that the caller is given.
    pub fn matched(mut self, values: &[f64], wanted: Sides<Option<DMatrix<T::Plain>>>) -> Self {
        let mut order = vec![0; values.len()];
        for (to, from) in ranking(values).into_iter().zip(ranking(&self.values)) {
            order[to] = from;
        }
        self.values = order.iter().map(|&from| self.values[from]).collect();
        let Sides { left, right } = &mut self.vectors;
        (*left, *right) = (left.select_columns(&order), right.select_columns(&order));
        for j in 0..values.len() {
            let overlap = match (&wanted.left, &wanted.right) {
                (Some(u), None) => left.column(j).dotc(&u.column(j)),
                (None, Some(v)) => right.column(j).dotc(&v.column(j)),
                _ => continue,
            };
            let phase = overlap.to_exp().1;
            left.column_mut(j).apply(|entry| *entry *= phase);
            right.column_mut(j).apply(|entry| *entry *= phase);
        }
        self
    }

    pub fn tall(self) -> Self {
        if self.matrix.nrows() >= self.matrix.ncols() {
            return self;
        }
        Self {
            matrix: self.matrix.adjoint(),
            vectors: self.vectors.swapped_if(true),
            is_adjoint: true,
            ..self
        }
    }

    /// Between a real singular value and its negative, only the lengths of the two vectors mix.
    pub fn levels(&self) -> impl Iterator<Item = Level> {
        let n = self.values.len();
        (0..n).map(move |index| Level {
            index,
            uncoupled: (!T::IS_COMPLEX).then_some(n + index),
        })
    }

    /// In the basis (u, v) / √2, then (u, -v) / √2, then the projections of the axes off the range.
    pub fn perturbation(&self) -> Perturbation<T> {
        let (Sides { left, right }, n) = (&self.vectors, self.values.len());
        let image = times_data(&self.matrix, right);
        let mut inner = data_times(&left.adjoint(), &image);
        let outer = match self.matrix.is_square() {
            true => DMatrix::zeros(0, n),
            false => image - data_times(left, &inner),
        };
        for (j, &value) in self.values.iter().enumerate() {
            inner[(j, j)] -= T::from_real(value.into());
        }
        let sign = |index: usize| if index < n { 1.0 } else { -1.0 };
        let coupling = DMatrix::from_fn(2 * n + outer.nrows(), 2 * n, |i, j| {
            if i >= 2 * n {
                return outer[(i - 2 * n, j % n)].times_real(sign(j) * FRAC_1_SQRT_2);
            }
            let (entry, mirrored) = (inner[(i % n, j % n)], inner[(j % n, i % n)].conjugate());
            entry.times_real(0.5 * sign(j)) + mirrored.times_real(0.5 * sign(i))
        });
        let mut levels: Vec<_> = (0..2 * n).map(|i| sign(i) * self.values[i % n]).collect();
        levels.resize(coupling.nrows(), 0.0);
        Perturbation::new(levels, coupling)
    }

    pub fn singular_vectors(&self, perturbation: &Perturbation<T>) -> Sides<DMatrix<T>> {
        let (m, n) = self.matrix.shape();
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for level in self.levels() {
            let x = perturbation.eigenvector(level);
            let along_u = DMatrix::from_fn(n, 1, |i, _| x[i] + x[n + i]);
            let along_v = DMatrix::from_fn(n, 1, |i, _| x[i] - x[n + i]);
            let mut u = data_times(&self.vectors.left, &along_u);
            let v = data_times(&self.vectors.right, &along_v);
            for (entry, off_range) in u.iter_mut().zip(&x[2 * n..]) {
                *entry += off_range.times_real(FRAC_1_SQRT_2.recip());
            }
            let phase = phase_holder(v[0]);
            for (entries, vector) in [(&mut left, u), (&mut right, v)] {
                let factor = normaliser(vector.as_slice()) * phase;
                entries.extend(vector.iter().map(|&entry| entry * factor));
            }
        }
        let (left, right) = (
            DMatrix::from_vec(m, n, left),
            DMatrix::from_vec(n, n, right),
        );
        Sides { left, right }.swapped_if(self.is_adjoint)
    }

    /// At full rank, B = A V Σ⁻¹ has B* B = I + F with F small, and A⁺ = V Σ⁻¹ (I - F + F²) B*.
    pub fn inverse(&self) -> DMatrix<T> {
        let whitening = (self.vectors.right).map_with_location(|_, j, v| v.unscale(self.values[j]));
        let white = times_data(&self.matrix, &whitening);
        let identity = DMatrix::identity(white.ncols(), white.ncols());
        let excess = white.adjoint() * &white - &identity;
        let series = identity - &excess + &excess * &excess;
        let inverse = data_times(&whitening, &series) * white.adjoint();
        if self.is_adjoint {
            inverse.adjoint()
        } else {
            inverse
        }
    }

    /// Of a square matrix: U exp(Ω) V*, with the skew Ω that makes exp(-Ω) U* A V Hermitian. Each step
    /// of the chord method gains one order.
    pub fn unitary_factor(&self) -> DMatrix<T> {
        let (Sides { left, right }, n) = (&self.vectors, self.values.len());
        let rounding = self
            .values
            .iter()
            .fold(0.0, |most, value| value.abs().max(most))
            * ROUNDING_GAP;
        let step = |inner: &DMatrix<T>| {
            DMatrix::from_fn(n, n, |i, j| {
                let skew = inner[(i, j)] - inner[(j, i)].conjugate();
                match self.values[i] + self.values[j] {
                    _ if i == j && !T::IS_COMPLEX => T::zero(),
                    sum if sum.abs() > rounding => skew.times_real(sum.recip()),
                    _ => undefined([skew]),
                }
            })
        };
        let inner = data_times(&left.adjoint(), &times_data(&self.matrix, right));
        let first = step(&inner);
        let turn = DMatrix::identity(n, n) + (&first * &first).map(|x| x.times_real(0.5)) + first;
        let turn = step(&(turn.adjoint() * inner)) + turn;
        data_times(left, &times_data(&turn, &right.adjoint()))
    }
}

/// What is left of R* A - A* R, relative to A, once the search for the nearest rotation R has converged.
const CONVERGED: f64 = 1e-8;

/// The rotation nearest to `matrix`, if `values` are its values.
pub fn nearest_rotation<C: Carrier>(
    matrix: &DMatrix<Variable<C>>,
    values: &DMatrix<f64>,
) -> Option<DMatrix<Variable<C>>> {
    let stretch = values.transpose() * matrix.values();
    let has_converged = (&stretch - stretch.transpose()).amax() <= CONVERGED * stretch.amax();
    let eigen = has_converged.then(|| stretch.symmetric_eigen())?;
    let vectors = Sides {
        left: values * &eigen.eigenvectors,
        right: eigen.eigenvectors,
    };
    Some(Triplets::new(matrix.clone(), eigen.eigenvalues.as_slice(), vectors).unitary_factor())
}
