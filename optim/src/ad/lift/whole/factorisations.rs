//! Cholesky's factor, inverses, determinants and triangular systems. Each gives `None` for an
//! operation that is to be done entry by entry.

use nalgebra::{DMatrix, Dyn};

use super::{Operand, is_taken, record};
use crate::ad::matrix::{Cholesky, Determinant, Operation, Shape, Solve, System, lower_columns};
use crate::ad::scalar::{Carrier, Performed, Variable};

/// The least pivot over the greatest. Second derivatives from the inverse lose this much of their precision.
const LEAST_PIVOT_RATIO: f64 = 1e-6;
/// Up to this size nalgebra inverts in closed form.
const CLOSED_FORM: usize = 4;

pub(super) fn square<C: Carrier>(entries: &[Variable<C>], n: usize) -> Operand<'_, C> {
    Operand::new(entries, Shape::by_columns(n, n))
}

/// Replaces the lower triangle by that of the factor, and returns whether there is one.
#[inline]
pub fn cholesky<C: Carrier>(entries: &mut [Variable<C>], n: usize) -> Option<bool> {
    let operation = Operation::Cholesky(Cholesky { n });
    if !(is_taken::<C>(operation) && const { C::IS_TAPE }) {
        return None;
    }
    let (operands, matrix) = (lower_columns(entries, n), square(entries, n));
    let Some(factor) = matrix.owned((Dyn(n), Dyn(n))).cholesky() else {
        return Some(false);
    };
    let values = &lower_columns(factor.l_dirty().as_slice(), n);
    let results = record(Performed {
        operation,
        operands: [&operands, &[]],
        origin: matrix.origin,
        saved: values,
        values,
    });
    let mut rest = &results[..];
    for (j, column) in entries.chunks_exact_mut(n).enumerate() {
        column[j..].copy_from_slice(rest.split_off(..n - j)?);
    }
    Some(true)
}

/// The inner `None` is for a singular matrix.
#[inline]
pub fn inverse<C: Carrier>(entries: &[Variable<C>], n: usize) -> Option<Option<Vec<Variable<C>>>> {
    if !(n > CLOSED_FORM && is_taken::<C>(inversion(n)) && const { C::IS_TAPE }) {
        return None;
    }
    let matrix = square(entries, n);
    let values = matrix.owned((Dyn(n), Dyn(n))).try_inverse();
    Some(values.map(|values| inverted(&matrix, values.as_slice())))
}

#[hot]
pub(super) fn inversion(n: usize) -> Operation {
    Operation::Solve(Solve {
        system: System::Inverted,
        n,
        columns: n,
        varies: true,
    })
}

pub(super) fn inverted<C: Carrier>(matrix: &Operand<'_, C>, values: &[f64]) -> Vec<Variable<C>> {
    record(Performed {
        operation: inversion(matrix.shape.rows),
        operands: [matrix.slices(), &[]],
        origin: matrix.origin,
        saved: &[values],
        values: &[values],
    })
}

#[inline]
pub fn determinant<C: Carrier>(entries: &[Variable<C>], n: usize) -> Option<Variable<C>> {
    let operation = Operation::Determinant(Determinant { n });
    if !(is_taken::<C>(operation) && const { C::IS_TAPE }) {
        return None;
    }
    let matrix = square(entries, n);
    let (value, inverse) = with_transposed_inverse(matrix.owned((Dyn(n), Dyn(n))))?;
    record(Performed {
        operation,
        operands: [matrix.slices(), &[]],
        origin: matrix.origin,
        saved: &[inverse.as_slice(), &[value]],
        values: &[&[value]],
    })
    .pop()
}

fn with_transposed_inverse(matrix: DMatrix<f64>) -> Option<(f64, DMatrix<f64>)> {
    let factors = matrix.lu();
    let (value, pivots) = (factors.determinant(), factors.lu_internal().diagonal());
    let is_regular = value.is_normal() && pivots.amin() >= LEAST_PIVOT_RATIO * pivots.amax();
    let inverse = is_regular.then(|| factors.try_inverse())??;
    Some((value, inverse.transpose()))
}

/// The lower triangle of the transpose of a square, packed by columns.
pub(super) fn packed_transpose<T: Copy>(square: &[T], n: usize) -> Vec<T> {
    let row = |i: usize| square[i * (n + 1)..].iter().step_by(n).copied();
    (0..n).flat_map(row).collect()
}

/// The half of a square that is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Half {
    Lower,
    Upper,
}

/// T⁻¹ B or T⁻ᵀ B with these `values`, where `system` is the shape of what is inverted.
pub(super) fn substitution<C: Carrier>(
    matrix: &Operand<'_, C>,
    half: Half,
    system: System,
    right: &Operand<'_, C>,
    values: &[f64],
) -> Vec<Variable<C>> {
    let n = matrix.shape.rows;
    let transposed;
    let (mut operands, mut saved) = if half == Half::Lower {
        (
            lower_columns(matrix.variables, n),
            lower_columns(&matrix.values, n),
        )
    } else {
        transposed = (
            packed_transpose(matrix.variables, n),
            packed_transpose(&matrix.values, n),
        );
        (vec![&transposed.0[..]], vec![&transposed.1[..]])
    };
    if !matrix.varies() {
        operands.clear();
    }
    saved.push(values);
    record(Performed {
        operation: Operation::Solve(Solve {
            system,
            n,
            columns: right.shape.columns,
            varies: matrix.varies(),
        }),
        operands: [&operands, right.slices()],
        origin: matrix.origin | right.origin,
        saved: &saved,
        values: &[values],
    })
}
