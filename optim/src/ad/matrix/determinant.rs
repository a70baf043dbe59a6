//! d = det A, of a matrix that is far from singular. A⁻ᵀ is saved, and then d.

use super::dense::{Shape, add_product};
use super::{Along, Rule};
use crate::linalg::{add_scaled, dot};

#[derive(Clone, Copy, Debug)]
pub struct Determinant {
    pub n: usize,
}

fn parts(saved: &[f64]) -> (&[f64], f64) {
    let (value, inverse) = saved.split_last().expect("the value is saved");
    (inverse, *value)
}

impl Rule for Determinant {
    #[inline]
    fn operand_sizes(&self) -> [usize; 2] {
        [self.n * self.n, 0]
    }

    #[inline]
    fn result_size(&self) -> usize {
        1
    }

    #[inline]
    fn saved_size(&self) -> usize {
        self.n * self.n + 1
    }

    #[inline]
    fn work(&self) -> usize {
        self.n.pow(3) / 3
    }

    fn tangent(&self, saved: &[f64], [matrix, _]: [&[f64]; 2], results: &mut [f64]) {
        let (inverse, value) = parts(saved);
        results[0] = value * dot(inverse, matrix);
    }

    fn adjoint(&self, saved: &[f64], results: &[f64], [matrix, _]: [&mut [f64]; 2]) {
        let (inverse, value) = parts(saved);
        add_scaled(matrix, results[0] * value, inverse);
    }

    fn adjoint_tangent(
        &self,
        saved: &[f64],
        Along { adjoints, tangents }: Along<'_>,
        results: &[f64],
        [matrix, _]: [&mut [f64]; 2],
    ) {
        let ((inverse, value), adjoint) = (parts(saved), adjoints.results[0]);
        let factor = results[0] * value + adjoint * tangents.results[0];
        add_scaled(matrix, factor, inverse);
        // The tangent of A⁻ᵀ is -A⁻ᵀ Ȧᵀ A⁻ᵀ.
        let square = Shape::by_columns(self.n, self.n);
        let (inverse, change) = (square.of(inverse), square.of(tangents.operands[0]));
        let mut half = vec![0.0; square.size()];
        add_product(&mut half, square, 1.0, [inverse, change.transposed()]);
        let factors = [square.of(&half), inverse];
        add_product(matrix, square, -adjoint * value, factors);
    }
}
