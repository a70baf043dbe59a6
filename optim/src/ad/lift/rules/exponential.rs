//! The matrix exponential. nalgebra picks a degree that is enough for the value, and at a nilpotent
//! matrix that is not enough for the derivatives.

use nalgebra::allocator::Allocator;
use nalgebra::{ComplexField, DefaultAllocator, DimMin, OMatrix};

use super::entry::{Entry, undefined};
use super::routing::MatrixRules;
use super::values::Valued;

/// Of the diagonal Padé approximant. Within a radius of 1 its error is 2e-19, and that of its second
/// derivative 6e-17.
const DEGREE: usize = 8;

impl<T: Entry, D: DimMin<D, Output = D>> MatrixRules<T, D, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
    /// By scaling and squaring.
    pub fn exp(self) -> OMatrix<T, D, D> {
        let plain = self.0.values();
        let (values, radius) = (plain.exp(), Self::radius(&plain));
        let squarings = radius
            .is_finite()
            .then(|| radius.log2().ceil().max(0.0) as i32);
        let result = squarings.and_then(|squarings| {
            let scaled = self
                .0
                .map(|entry| entry.times_real(0.5_f64.powi(squarings)));
            Some((0..squarings).fold(Self::pade(scaled)?, |root, _| &root * &root))
        });
        let unknown = || self.0.map(|entry| undefined([entry]));
        result.unwrap_or_else(unknown).with_values(&values)
    }

    /// How fast the powers grow. The norm itself would scale a badly balanced matrix too far.
    fn radius(plain: &OMatrix<T::Plain, D, D>) -> f64 {
        let norm = |power: &OMatrix<T::Plain, D, D>| {
            let sums = (power.column_iter()).map(|column| column.iter().map(|x| x.modulus()).sum());
            sums.fold(0.0, f64::max)
        };
        let square = plain * plain;
        let fourth = &square * &square;
        (norm(&fourth).powf(1.0 / 4.0)).max(norm(&(fourth * plain)).powf(1.0 / 5.0))
    }

    fn pade(matrix: OMatrix<T, D, D>) -> Option<OMatrix<T, D, D>> {
        let mut coefficients = [1.0; DEGREE + 1];
        for k in 1..=DEGREE {
            let ratio = (DEGREE + 1 - k) as f64 / (k * (2 * DEGREE + 1 - k)) as f64;
            coefficients[k] = coefficients[k - 1] * ratio;
        }
        let (size, square) = (matrix.shape_generic().0, &matrix * &matrix);
        let mut even = OMatrix::identity_generic(size, size);
        let mut odd = even.map(|entry: T| entry.times_real(coefficients[1]));
        let mut power = square.clone();
        for k in (2..=DEGREE).step_by(2) {
            even += power.map(|entry| entry.times_real(coefficients[k]));
            if k < DEGREE {
                odd += power.map(|entry| entry.times_real(coefficients[k + 1]));
                power = &power * &square;
            }
        }
        let odd = matrix * odd;
        (&even - &odd).lu().solve(&(even + odd))
    }
}
