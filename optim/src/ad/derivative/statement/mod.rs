//! Statements that are differentiated in registers, and recorded once.
//!
//! The macro writes such a statement twice: as it was, and as a [`Tree`]. The tree runs on the
//! tapes, if every operand turns out to be a number.

#![allow(missing_docs, reason = "public only for the attributes' output")]

mod first_order;
mod groups;
mod second_order;
mod tree;
mod walk;

use std::marker::PhantomData;

use super::reverse::{FirstOrderVariable, SecondOrderVariable};
use super::{Listed, same_carrier};
use crate::ad::scalar::Variable;
use crate::ad::scalar::exact_type::{self, cast};
use tree::{Leaf, Tree};
use walk::Shape;

pub struct Statement<C>(PhantomData<C>);

impl<C: Listed> Statement<C> {
    /// A constant, so that the other carriers never compile the tree.
    pub const FUSES: bool =
        same_carrier::<C, FirstOrderVariable>() || same_carrier::<C, SecondOrderVariable>();
}

/// Stands for the type of an operand or a result, which can thus be asked about before anything is
/// evaluated.
pub struct TypeOf<T, C>(PhantomData<fn(T, C)>);

impl<T, C> Clone for TypeOf<T, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, C> Copy for TypeOf<T, C> {}

impl<T, C: Listed> TypeOf<T, C> {
    pub const INFERRED: Self = Self(PhantomData);

    #[hot]
    pub fn is_number(self) -> bool {
        exact_type::is_number::<C, T>()
    }

    #[hot]
    pub fn is_variable(self) -> bool {
        exact_type::is_variable::<C, T>()
    }

    #[hot]
    pub fn leaf<const GROUP: usize>(self, operand: T) -> Tree<Leaf<C, GROUP>> {
        let variable = exact_type::as_variable(&operand);
        let value = match variable {
            Some(variable) => variable.value,
            None => exact_type::as_plain(&operand).expect("a number"),
        };
        Tree {
            value,
            shape: Leaf(variable),
        }
    }

    /// For a binding whose only use takes its tree instead.
    #[hot]
    pub fn unused(self) -> T {
        cast(Variable::<C>::constant(f64::NAN))
    }

    /// A result that `is_reused` is left with a single position.
    #[hot]
    pub fn record<const GROUPS: usize>(self, tree: Tree<impl Shape<C>>, is_reused: bool) -> T {
        if const { !same_carrier::<C, FirstOrderVariable>() } {
            return cast(second_order::record::<C, GROUPS>(tree.shape).with_value(tree.value));
        }
        let mut result: Variable<FirstOrderVariable> =
            cast(first_order::record::<C, GROUPS>(tree.shape));
        if is_reused {
            result.derivatives = result.derivatives.single(result.origin);
        }
        cast(result.with_value(tree.value))
    }
}
