//! A matrix of data or of variables, as slices.

use std::ops::Deref;

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, MatrixView, OMatrix};

use crate::ad::matrix::Shape;
use crate::ad::scalar::{Carrier, Numbers, Origin, Real, Variable};
use crate::base::pool::Pooled;

#[derive(Default)]
pub struct Gathered(Vec<f64>);

pub(crate) enum Values<'a> {
    Data(&'a [f64]),
    Gathered(Pooled<Gathered>),
}

impl Deref for Values<'_> {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        match self {
            Self::Data(values) => values,
            Self::Gathered(gathered) => &gathered.0,
        }
    }
}

pub(crate) struct Operand<'a, C> {
    pub shape: Shape,
    pub values: Values<'a>,
    /// Empty for data.
    pub variables: &'a [Variable<C>],
    pub origin: Origin,
}

impl<'a, C: Carrier> Operand<'a, C> {
    pub fn new<T: Real<C>>(entries: &'a [T], shape: Shape) -> Self {
        let mut origin = Origin::NONE;
        let (values, variables) = match T::numbers(entries) {
            Numbers::Data(values) => (Values::Data(values), &[][..]),
            Numbers::Variables(variables) => {
                let values = variables.iter().map(|entry| {
                    origin = origin | entry.origin;
                    entry.value
                });
                let mut gathered = Pooled::<Gathered>::take();
                gathered.0.clear();
                gathered.0.extend(values);
                (Values::Gathered(gathered), variables)
            }
        };
        Self {
            shape,
            values,
            variables,
            origin,
        }
    }

    /// Lifted data does not.
    pub fn varies(&self) -> bool {
        self.origin.varies()
    }

    /// As a tape takes it.
    pub fn slices(&self) -> &[&'a [Variable<C>]] {
        &std::slice::from_ref(&self.variables)[..usize::from(self.varies())]
    }

    /// With the dimensions of the matrix that it came from, on which nalgebra's rounding depends.
    pub fn view<R: Dim, Q: Dim>(&self, (rows, columns): (R, Q)) -> MatrixView<'_, f64, R, Q> {
        MatrixView::from_slice_generic(&self.values, rows, columns)
    }

    pub fn owned<R: Dim, Q: Dim>(&self, (rows, columns): (R, Q)) -> OMatrix<f64, R, Q>
    where
        DefaultAllocator: Allocator<R, Q>,
    {
        OMatrix::from_vec_generic(rows, columns, self.values.to_vec())
    }
}
