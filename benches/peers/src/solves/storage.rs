//! basin's backends, seen as slices.

use nalgebra::{DMatrix, DVector};
use nalgebra_sparse::CscMatrix;

use super::Hand;

pub trait Vector: Clone {
    fn copy_of(values: &[f64]) -> Self;
    fn values(&self) -> &[f64];
    fn values_mut(&mut self) -> &mut [f64];
}

pub trait Matrix {
    fn blank(hand: &Hand) -> Self;
    fn fill_hessian(&mut self, hand: &Hand, x: &[f64]);
}

macro_rules! vector {
    ([$($generics:tt)*] $Type:ty, |$values:ident| $copy:expr) => {
        impl<$($generics)*> Vector for $Type {
            fn copy_of($values: &[f64]) -> Self {
                $copy
            }

            fn values(&self) -> &[f64] {
                self.as_slice()
            }

            fn values_mut(&mut self) -> &mut [f64] {
                self.as_mut_slice()
            }
        }
    };
}
vector!([const N: usize] [f64; N], |values| std::array::from_fn(|i| values[i]));
vector!([] Vec<f64>, |values| values.to_vec());
vector!([] DVector<f64>, |values| Self::from_column_slice(values));
vector!([] nalgebra_0_34::DVector<f64>, |values| Self::from_column_slice(values));

impl<const N: usize> Matrix for [[f64; N]; N] {
    fn blank(_: &Hand) -> Self {
        [[0.0; N]; N]
    }

    fn fill_hessian(&mut self, hand: &Hand, x: &[f64]) {
        (hand.hessian)(x, self.as_flattened_mut());
    }
}

impl Matrix for DMatrix<f64> {
    fn blank(hand: &Hand) -> Self {
        Self::zeros(hand.start.len(), hand.start.len())
    }

    fn fill_hessian(&mut self, hand: &Hand, x: &[f64]) {
        (hand.hessian)(x, self.as_mut_slice());
    }
}

impl Matrix for CscMatrix<f64> {
    fn blank(hand: &Hand) -> Self {
        hand.sparse
            .as_ref()
            .expect("a sparse problem")
            .pattern
            .clone()
    }

    fn fill_hessian(&mut self, hand: &Hand, x: &[f64]) {
        (hand.sparse.as_ref().expect("a sparse problem").fill)(x, self.values_mut());
    }
}

#[cfg(feature = "faer")]
impl Vector for faer::Col<f64> {
    fn copy_of(values: &[f64]) -> Self {
        faer::ColRef::from_slice(values).to_owned()
    }

    fn values(&self) -> &[f64] {
        self.try_as_col_major()
            .expect("an owned column is contiguous")
            .as_slice()
    }

    fn values_mut(&mut self) -> &mut [f64] {
        self.try_as_col_major_mut()
            .expect("an owned column is contiguous")
            .as_slice_mut()
    }
}

#[cfg(feature = "faer")]
impl Matrix for faer::Mat<f64> {
    fn blank(hand: &Hand) -> Self {
        Self::zeros(hand.start.len(), hand.start.len())
    }

    /// faer pads its columns, so the entries take one copy.
    fn fill_hessian(&mut self, hand: &Hand, x: &[f64]) {
        let n = x.len();
        let mut entries = vec![0.0; n * n];
        (hand.hessian)(x, &mut entries);
        self.copy_from(faer::MatRef::from_column_major_slice(&entries, n, n));
    }
}
