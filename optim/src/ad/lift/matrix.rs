//! nalgebra's matrices and their views.

use nalgebra::allocator::Allocator;
use nalgebra::{
    Const, DefaultAllocator, Dim, Dyn, Matrix, MatrixView, OMatrix, SMatrix, Scalar, Storage,
    VecStorage,
};
use num_traits::Zero;

use super::library::{
    for_each_entry, lifts, lifts_view, plain_operand, scaled_from_the_left, variable_operand,
};
use super::promotion::blank;
use super::{Keep, Library};
use crate::ad::scalar::{Carrier, Variable};

/// Matrices on the heap: with any number of rows, or only of columns.
type Tall<T, Q> = Matrix<T, Dyn, Q, VecStorage<T, Dyn, Q>>;
type Wide<T, const R: usize> = Matrix<T, Const<R>, Dyn, VecStorage<T, Const<R>, Dyn>>;

macro_rules! matrices {
    ($Plain:ty, $Lifted:ty, $on_entries:path, $Kind:ident) => {
        lifts! {
            [const R: usize, const Q: usize] SMatrix<$Plain, R, Q> => SMatrix<$Lifted, R, Q>, where []
            |matrix, f| matrix.map($on_entries(f))
        }

        lifts! {
            [Q: Dim] Tall<$Plain, Q> => Tall<$Lifted, Q>, where []
            |matrix, f| matrix.map($on_entries(f))
        }

        lifts! {
            [const R: usize] Wide<$Plain, R> => Wide<$Lifted, R>, where []
            |matrix, f| matrix.map($on_entries(f))
        }

        lifts_view! {
            [R: Dim, Q: Dim, Down: Dim, Across: Dim]
            MatrixView<'a, $Plain, R, Q, Down, Across> => MatrixView<'a, $Lifted, R, Q, Down, Across>,
            |view, keep| map_view(view, $on_entries(Variable::constant), keep)
        }

        plain_operand! {
            $Kind, reused,
            [R: Dim, Q: Dim, S: Storage<$Plain, R, Q>] Matrix<$Plain, R, Q, S> => OMatrix<$Lifted, R, Q>,
            where [DefaultAllocator: Allocator<R, Q>]
            |matrix| matrix.map($on_entries(Variable::constant))
        }

        variable_operand!($Kind, [R, Q, S] Matrix<$Lifted, R, Q, S>, where []);
    };
}
for_each_entry!(matrices);

blank!([R, Q, S] Matrix<f64, R, Q, S>);

scaled_from_the_left! {
    [C: Carrier, R, Q, S] Matrix<Variable<C>, R, Q, S>;
}

impl<T: Library, R, Q, S> Library for Matrix<T, R, Q, S> {}

/// A view of a copy, with the strides that its type fixes. The others close up, so that one row
/// does not cost as much as its matrix.
fn map_view<
    'k,
    A: Scalar,
    B: Scalar + Zero + Send + Sync,
    R: Dim,
    Q: Dim,
    Down: Dim,
    Across: Dim,
>(
    view: &MatrixView<'_, A, R, Q, Down, Across>,
    f: impl Fn(A) -> B,
    keep: &'k Keep,
) -> MatrixView<'k, B, R, Q, Down, Across> {
    let (rows, columns) = view.shape();
    let (down, across) = match (Down::try_to_usize(), Across::try_to_usize()) {
        (_, Some(_)) => view.strides(),
        (Some(down), None) => (down, rows * down.max(1)),
        (None, None) => (1, rows),
    };
    let length = (rows * down + columns * across + 1).saturating_sub(down + across);
    let mut entries = vec![B::zero(); length];
    for column in 0..columns {
        for row in 0..rows {
            entries[row * down + column * across] = f(view[(row, column)].clone());
        }
    }
    let (rows, columns) = view.shape_generic();
    let (down, across) = (Down::from_usize(down), Across::from_usize(across));
    MatrixView::from_slice_with_strides_generic(keep.hold(entries), rows, columns, down, across)
}
