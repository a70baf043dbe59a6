//! The supernodal Cholesky factor of a sparse matrix, and solves with it.

use std::sync::Arc;

use super::narrow_update::STRIP;
use super::symbolic::Symbolic;
use super::symmetric::Symmetric;
use super::update::{Scratch, eliminate};
use crate::linalg::add_scaled;

/// L, where the matrix is L Lᵀ. It is triangular once its rows are in the order of elimination.
#[derive(Clone, Debug, Default)]
pub struct Cholesky {
    pub(super) symbolic: Arc<Symbolic>,
    pub(super) values: Vec<f64>,
    /// The variables that were left out.
    pub(super) held: Vec<usize>,
    scratch: Scratch,
}

impl Cholesky {
    /// Factorises `matrix` with `shift` added to its diagonal; false unless that is positive definite.
    /// A variable with no shift is held: it is left out, and its entry of any solution is zero.
    pub fn factorise(&mut self, matrix: &Symmetric, shift: impl Fn(usize) -> Option<f64>) -> bool {
        self.symbolic = Arc::clone(&matrix.symbolic);
        self.values.clear();
        self.values.reserve_exact(matrix.values.len() + STRIP);
        self.values.extend_from_slice(&matrix.values);
        self.held.clear();
        let symbolic = &*self.symbolic;
        for panel in &symbolic.panels {
            for (k, &variable) in symbolic.order[panel.columns()].iter().enumerate() {
                match shift(variable as usize) {
                    Some(shift) => self.values[panel.start + k * panel.height + k] += shift,
                    None => self.held.push(variable as usize),
                }
            }
        }
        if !self.held.is_empty() {
            self.decouple_held();
        }
        eliminate(&self.symbolic, &mut self.values, &mut self.scratch)
    }

    /// Gives them rows and columns of the identity.
    fn decouple_held(&mut self) {
        let symbolic = &*self.symbolic;
        let mut is_held = vec![false; symbolic.dimension()];
        for &variable in &self.held {
            is_held[symbolic.places[variable] as usize] = true;
        }
        for panel in &symbolic.panels {
            let (entries, rows) = (&mut self.values[panel.entries()], symbolic.rows(panel));
            for position in (0..rows.len()).filter(|&k| is_held[rows[k] as usize]) {
                (entries[position..].iter_mut().step_by(panel.height)).for_each(|x| *x = 0.0);
                if let Some(column) = entries.chunks_exact_mut(panel.height).nth(position) {
                    column.fill(0.0);
                    column[position] = 1.0;
                }
            }
        }
    }

    /// Applies the matrix's inverse.
    pub fn solve(&self, vector: &[f64]) -> Vec<f64> {
        self.unwhiten(self.whiten(vector))
    }

    /// L⁻¹ `vector`.
    pub fn whiten(&self, vector: &[f64]) -> Vec<f64> {
        let symbolic = &*self.symbolic;
        let mut result: Vec<f64> = (symbolic.order.iter().map(|&k| vector[k as usize])).collect();
        for &variable in &self.held {
            result[symbolic.places[variable] as usize] = 0.0;
        }
        let mut sums = Vec::new();
        for panel in &symbolic.panels {
            let own = &mut result[panel.columns()];
            if own.iter().all(|&entry| entry == 0.0) {
                continue;
            }
            sums.clear();
            sums.resize(panel.height, 0.0);
            let columns = self.values[panel.entries()].chunks_exact(panel.height);
            for (k, (column, own)) in columns.zip(own).enumerate() {
                *own = (*own - sums[k]) / column[k];
                add_scaled(&mut sums[k + 1..], *own, &column[k + 1..]);
            }
            for (&row, sum) in symbolic.rows(panel).iter().zip(&sums).skip(panel.width) {
                result[row as usize] -= sum;
            }
        }
        result
    }

    /// L⁻ᵀ `vector`.
    pub fn unwhiten(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let (symbolic, mut known) = (&*self.symbolic, Vec::new());
        for panel in symbolic.panels.iter().rev() {
            known.clear();
            known.extend(symbolic.rows(panel).iter().map(|&row| vector[row as usize]));
            let columns = self.values[panel.entries()].chunks_exact(panel.height);
            for (k, column) in columns.enumerate().rev() {
                known[k] =
                    (known[k] - dot_backwards(&column[k + 1..], &known[k + 1..])) / column[k];
                vector[panel.first + k] = known[k];
            }
        }
        let mut result: Vec<f64> = (symbolic.places.iter().map(|&k| vector[k as usize])).collect();
        (self.held.iter()).for_each(|&variable| result[variable] = 0.0);
        result
    }
}

/// From the last entry to the first, so that a back substitution reads the factor in one direction, which
/// the CPU can fetch ahead.
#[inline(always)]
fn dot_backwards(a: &[f64], b: &[f64]) -> f64 {
    let ((a_rest, a), (b_rest, b)) = (a.as_rchunks::<4>(), b.as_rchunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b).rev() {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest
        .iter()
        .zip(b_rest)
        .fold(sum, |sum, (a, b)| sum + a * b)
}
