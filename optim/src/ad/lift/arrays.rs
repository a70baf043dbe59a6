//! ndarray's arrays and their views, and their arithmetic with a variable on the left.

use std::any::Any;
use std::ops::{Add, Div, Mul, Rem, Sub};

use ndarray::{
    ArrayBase, ArrayRef, Data, DataMut, DataOwned, Dimension, OwnedRepr, RawData, ScalarOperand,
    ViewRepr,
};

use super::library::{
    for_each_entry, lifts, lifts_view, plain_reference_operand, variable_operand,
};
use super::promotion::blank;
use super::{Keep, Lend, Lent, Library, LiftOperand, ToLifted, Varies, class};
use crate::ad::scalar::{Carrier, Real, Variable};

/// ndarray's own aliases leave the last argument to a projection, by which impls seem to overlap.
type Array<A, D> = ArrayBase<OwnedRepr<A>, D, A>;
type ArrayView<'a, A, D> = ArrayBase<ViewRepr<&'a A>, D, A>;

macro_rules! arrays {
    ($Plain:ty, $Lifted:ty, $on_entries:path, $Kind:ident) => {
        lifts! {
            [D: Dimension] Array<$Plain, D> => Array<$Lifted, D>, where []
            |array, f| array.mapv($on_entries(f))
        }

        lifts_view! {
            [D: Dimension + 'static] ArrayView<'a, $Plain, D> => ArrayView<'a, $Lifted, D>,
            |view, keep| keep.hold(view.mapv($on_entries(Variable::constant))).view()
        }

        plain_reference_operand! {
            Other, reused,
            [S: Data<Elem = $Plain>, D: Dimension] ArrayBase<S, D, $Plain> => Array<$Lifted, D>, where []
            |array| array.mapv($on_entries(Variable::constant))
        }

        plain_reference_operand! {
            Other, reused,
            [D: Dimension] ArrayRef<$Plain, D> => Array<$Lifted, D>, where []
            |array| array.mapv($on_entries(Variable::constant))
        }

        plain_by_value! {
            Array<$Plain, D> => Array<$Lifted, D>, as argument Array<$Lifted, D>;
            ArrayView<'k, $Plain, D> => Array<$Lifted, D>, as argument ArrayView<'k, $Lifted, D>;
        }

        variable_operand!(Other, [S: RawData<Elem = $Lifted>, D] ArrayBase<S, D, $Lifted>, where []);
        variable_operand!(@one Other, [D] &ArrayRef<$Lifted, D>, []);

        impl<C: Carrier, D> Varies for ArrayRef<$Lifted, D> {
            type Plain = ArrayRef<$Plain, D>;
        }
    };
}

/// A method that takes a view does not take an array instead.
macro_rules! plain_by_value {
    ($($Plain:ty => $Owned:ty, as argument $Argument:ty;)*) => {$(
        impl<'k, C: Carrier, D: Dimension + 'static> LiftOperand<'k, C> for $Plain {
            type Class = class::PlainCompound;
            type Argument = $Argument;
            type Factor = $Owned;

            #[inline]
            fn argument(self, keep: &'k Keep) -> $Argument {
                ToLifted::<C, _>::to_lifted(&self, keep)
            }

            #[inline]
            fn factor(self, keep: &'k Keep) -> $Owned {
                LiftOperand::<C>::factor(&self, keep)
            }
        }
    )*};
}

for_each_entry!(arrays);

blank!([D] Array<f64, D>);

impl<A: Library, S: RawData<Elem = A>, D> Library for ArrayBase<S, D, A> {}

impl<A: Library, D> Library for ArrayRef<A, D> {}

impl<C: Carrier, K, R: Real<C>, D: Dimension + 'static> Lend<C, K> for ArrayRef<R, D> {
    type Lifted = ArrayRef<Variable<C>, D>;
    type Copy = Array<Variable<C>, D>;

    #[inline]
    fn lend(&self, _: K) -> Lent<'_, Self::Lifted, Self::Copy> {
        let identity: fn(&Self) -> &Self = |same| same;
        match (&identity as &dyn Any).downcast_ref::<fn(&Self) -> &Self::Lifted>() {
            Some(cast) => Lent::Same(cast(self)),
            None => Lent::Copied(self.mapv(R::variable)),
        }
    }
}

impl<C: Carrier> ScalarOperand for Variable<C> {}

macro_rules! variable_on_the_left {
    ($($Operator:ident::$method:ident)*) => {$(
        impl<C: Carrier, S, D: Dimension> $Operator<ArrayBase<S, D, Self>> for Variable<C>
        where
            S: DataOwned<Elem = Self> + DataMut,
        {
            type Output = ArrayBase<S, D, Self>;

            #[inline]
            fn $method(self, array: ArrayBase<S, D, Self>) -> Self::Output {
                array.mapv_into(|entry| $Operator::$method(self, entry))
            }
        }

        variable_on_the_left!(@borrowed $Operator::$method [S: Data<Elem = Self>] ArrayBase<S, D, Self>);
        variable_on_the_left!(@borrowed $Operator::$method [] ArrayRef<Self, D>);
    )*};
    (@borrowed $Operator:ident::$method:ident [$($generics:tt)*] $Array:ty) => {
        impl<C: Carrier, D: Dimension, $($generics)*> $Operator<&$Array> for Variable<C> {
            type Output = Array<Self, D>;

            #[inline]
            fn $method(self, array: &$Array) -> Array<Self, D> {
                array.mapv(|entry| $Operator::$method(self, entry))
            }
        }
    };
}
variable_on_the_left!(Add::add Sub::sub Mul::mul Div::div Rem::rem);
