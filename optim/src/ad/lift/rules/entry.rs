//! The entries of a matrix of variables, which are real or complex.

use nalgebra::{Complex, ComplexField, DMatrix};

use crate::ad::lift::complex::on_parts;
use crate::ad::lift::products::Factor;
use crate::ad::scalar::{Carrier, Unary, Variable};

pub type RealPart<T> = Variable<<T as Entry>::Carrier>;

pub trait Entry: Copy + ComplexField<RealField = RealPart<Self>> {
    type Carrier: Carrier;
    type Plain: Copy + ComplexField<RealField = f64>;
    const IS_COMPLEX: bool;

    /// A real entry ignores the imaginary part.
    fn from_parts(parts: Complex<RealPart<Self>>) -> Self;

    fn plain_from_parts(parts: Complex<f64>) -> Self::Plain;

    fn times(self, factor: Self::Plain) -> Self;

    /// The same entries, if they are real.
    fn reals(_entries: &[Self]) -> Option<&[RealPart<Self>]> {
        None
    }

    fn reals_mut(_entries: &mut [Self]) -> Option<&mut [RealPart<Self>]> {
        None
    }

    fn data_times(left: &DMatrix<Self::Plain>, right: &DMatrix<Self>) -> DMatrix<Self> {
        DMatrix::from_fn(left.nrows(), right.ncols(), |i, j| {
            total((0..left.ncols()).map(|k| right[(k, j)].times(left[(i, k)])))
        })
    }

    fn times_data(left: &DMatrix<Self>, right: &DMatrix<Self::Plain>) -> DMatrix<Self> {
        DMatrix::from_fn(left.nrows(), right.ncols(), |i, j| {
            total((0..left.ncols()).map(|k| left[(i, k)].times(right[(k, j)])))
        })
    }

    fn parts(self) -> Complex<RealPart<Self>> {
        Complex::new(self.real(), self.imaginary())
    }

    fn number(self) -> Self::Plain {
        Self::plain_from_parts(on_parts(|part: RealPart<Self>| part.value)(self.parts()))
    }

    fn with_number(self, value: Self::Plain) -> Self {
        let Complex { re, im } = self.parts();
        let (re, im) = (
            re.with_value(value.real()),
            im.with_value(value.imaginary()),
        );
        Self::from_parts(Complex::new(re, im))
    }

    fn from_number(value: Self::Plain) -> Self {
        Self::zero().with_number(value)
    }

    fn times_real(self, factor: f64) -> Self {
        Self::from_parts(on_parts(|part: RealPart<Self>| part * factor)(self.parts()))
    }

    /// The slope along the direction that settles ties, on a carrier that follows one.
    fn tangent(self) -> Option<Self::Plain> {
        let Complex { re, im } = self.parts();
        let parts = Complex::new(re.derivatives.slope_ahead()?, im.derivatives.slope_ahead()?);
        Some(Self::plain_from_parts(parts))
    }
}

impl<C: Carrier> Entry for Variable<C> {
    type Carrier = C;
    type Plain = f64;
    const IS_COMPLEX: bool = false;

    fn from_parts(parts: Complex<Self>) -> Self {
        parts.re
    }

    fn plain_from_parts(parts: Complex<f64>) -> f64 {
        parts.re
    }

    #[hot]
    fn times(self, factor: f64) -> Self {
        self * factor
    }

    fn reals(entries: &[Self]) -> Option<&[Self]> {
        Some(entries)
    }

    fn reals_mut(entries: &mut [Self]) -> Option<&mut [Self]> {
        Some(entries)
    }

    fn data_times(left: &DMatrix<f64>, right: &DMatrix<Self>) -> DMatrix<Self> {
        Factor::<_, C>::new(left) * Factor::new(right)
    }

    fn times_data(left: &DMatrix<Self>, right: &DMatrix<f64>) -> DMatrix<Self> {
        Factor::<_, C>::new(left) * Factor::new(right)
    }
}

impl<C: Carrier> Entry for Complex<Variable<C>> {
    type Carrier = C;
    type Plain = Complex<f64>;
    const IS_COMPLEX: bool = true;

    fn from_parts(parts: Self) -> Self {
        parts
    }

    fn plain_from_parts(parts: Complex<f64>) -> Complex<f64> {
        parts
    }

    fn times(self, Complex { re, im }: Complex<f64>) -> Self {
        Complex::new(self.re * re - self.im * im, self.re * im + self.im * re)
    }
}

/// Zero, with NaN derivatives for the variables that any of `inputs` depends on.
pub fn undefined<T: Entry>(inputs: impl IntoIterator<Item = T>) -> T {
    spread(inputs, Unary::new(0.0, f64::NAN, f64::NAN))
}

/// The same, for the second derivatives alone.
pub fn undefined_curvature<T: Entry>(inputs: impl IntoIterator<Item = T>) -> T {
    spread(inputs, Unary::new(0.0, 0.0, f64::NAN))
}

fn spread<T: Entry>(inputs: impl IntoIterator<Item = T>, rule: Unary) -> T {
    let parts = inputs.into_iter().flat_map(|x| [x.real(), x.imaginary()]);
    let total = parts.map(|part| part.with_value(0.0).apply(rule)).sum();
    T::from_parts(Complex::new(total, total))
}

/// `None` on a carrier that follows no direction.
pub fn tangents<T: Entry>(matrix: &DMatrix<T>) -> Option<DMatrix<T::Plain>> {
    let entries: Option<Vec<_>> = matrix.iter().map(|entry| entry.tangent()).collect();
    Some(DMatrix::from_vec(matrix.nrows(), matrix.ncols(), entries?))
}

pub fn data_times<T: Entry>(left: &DMatrix<T::Plain>, right: &DMatrix<T>) -> DMatrix<T> {
    T::data_times(left, right)
}

pub fn times_data<T: Entry>(left: &DMatrix<T>, right: &DMatrix<T::Plain>) -> DMatrix<T> {
    T::times_data(left, right)
}

pub fn total<T: Entry>(terms: impl Iterator<Item = T>) -> T {
    terms.reduce(|sum, term| sum + term).unwrap_or_else(T::zero)
}
