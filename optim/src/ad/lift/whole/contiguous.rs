//! The entries of one of nalgebra's matrices as a slice.
//!
//! nalgebra lends one safely only for a type that cannot have gaps, which generic code cannot ask.
//! Copying a matrix of data instead would take longer than the product itself.
#![allow(unsafe_code)]

use std::borrow::Cow;

use nalgebra::{Dim, Matrix, Scalar, Storage};

/// By columns, and copied only if they have gaps.
pub fn contiguous<T: Scalar, R: Dim, Q: Dim, S: Storage<T, R, Q>>(
    matrix: &Matrix<T, R, Q, S>,
) -> Cow<'_, [T]> {
    let ((rows, columns), (down, across)) = (matrix.shape(), matrix.strides());
    if (rows > 1 && down != 1) || (columns > 1 && across != rows) {
        return matrix.iter().cloned().collect();
    }
    // SAFETY: with these strides the slice holds the matrix's own entries and no others.
    Cow::Borrowed(unsafe { matrix.data.as_slice_unchecked() })
}
