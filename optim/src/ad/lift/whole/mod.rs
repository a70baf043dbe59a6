//! Hands the matrix operations of nalgebra and ndarray to a tape whole.
//!
//! The values come from the library's own routine on `f64`. An operation that is small, or whose
//! carrier has no such tape, is done entry by entry.

mod contiguous;
mod factorisations;
mod methods;
mod operand;
mod pivoted;

pub(super) use contiguous::contiguous;
pub(super) use factorisations::{cholesky, determinant, inverse};
pub use methods::{Reaches, Whole};
pub(super) use operand::Operand;
pub(super) use pivoted::Pivoted;

use crate::ad::matrix::{Factor, Operation, Product, Shape};
use crate::ad::scalar::{Carrier, Performed, Real, Variable, miss};

/// A product with no more results is that many sums.
const FEW_RESULTS: usize = 2;

/// Where it is false for a whole carrier, callers say so in a constant too, which spares their code.
#[hot]
pub(super) fn is_taken<C: Carrier>(operation: Operation) -> bool {
    if !operation.is_worth_a_kernel() {
        false
    } else if const { C::IS_TAPE } {
        C::takes(&operation)
    } else {
        miss(operation);
        false
    }
}

#[hot]
pub(super) fn is_product_taken<C: Carrier, A: Real<C>, B: Real<C>>(
    left: Shape,
    right: Shape,
) -> bool {
    let factor = |shape, varies| Factor { shape, varies };
    left.rows * right.columns > FEW_RESULTS
        && is_taken::<C>(Operation::Product(Product {
            left: factor(left, A::VARIES),
            right: factor(right, B::VARIES),
        }))
}

/// The entries of a product with these `values`, both by columns.
pub(super) fn product<C: Carrier>(
    [left, right]: [&Operand<'_, C>; 2],
    values: &[f64],
) -> Vec<Variable<C>> {
    let factor = |operand: &Operand<'_, C>| Factor {
        shape: operand.shape,
        varies: operand.varies(),
    };
    let needed = |other: &Operand<'_, C>| usize::from(other.varies());
    record(Performed {
        operation: Operation::Product(Product {
            left: factor(left),
            right: factor(right),
        }),
        operands: [left.slices(), right.slices()],
        origin: left.origin | right.origin,
        saved: &[&left.values[..], &right.values[..]][1 - needed(right)..1 + needed(left)],
        values: &[values],
    })
}

fn record<C: Carrier>(performed: Performed<'_, C>) -> Vec<Variable<C>> {
    if performed.origin.varies() {
        return C::record(performed);
    }
    let values = performed.values.iter().copied().flatten();
    values.copied().map(Variable::constant).collect()
}
