//! Arithmetic operators for every mix of `f64`, `Variable` and references to them.

use std::borrow::Borrow;
use std::iter::{Product, Sum};
use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign,
};

use super::{Carrier, Variable, elementary};

impl<C: Carrier> Neg for Variable<C> {
    type Output = Self;

    #[hot]
    fn neg(self) -> Self {
        Self::new(-self.value, C::scale(self, -1.0), self.origin)
    }
}

impl<C: Carrier> Neg for &Variable<C> {
    type Output = Variable<C>;

    #[hot]
    fn neg(self) -> Variable<C> {
        -*self
    }
}

/// One operator on one pair of types, by value and by reference.
macro_rules! operator {
    ($Operator:ident::$method:ident, |$a:ident: $A:ty, $b:ident: $B:ty| $result:expr) => {
        impl<C: Carrier> $Operator<$B> for $A {
            type Output = Variable<C>;

            #[hot]
            fn $method(self, $b: $B) -> Variable<C> {
                let $a = self;
                $result
            }
        }
        operator!(@forward $Operator::$method, &$A, $B, |a, b| (*a, b));
        operator!(@forward $Operator::$method, $A, &$B, |a, b| (a, *b));
        operator!(@forward $Operator::$method, &$A, &$B, |a, b| (*a, *b));
    };
    (@forward $Operator:ident::$method:ident, $A:ty, $B:ty, |$a:ident, $b:ident| ($left:expr, $right:expr)) => {
        impl<C: Carrier> $Operator<$B> for $A {
            type Output = Variable<C>;

            #[hot]
            fn $method(self, $b: $B) -> Variable<C> {
                let $a = self;
                $Operator::$method($left, $right)
            }
        }
    };
}

operator!(Add::add, |a: Variable<C>, b: Variable<C>| Variable::new(
    a.value + b.value,
    C::add(a, b),
    a.origin | b.origin
));
operator!(Add::add, |a: Variable<C>, b: f64| a.with_value(a.value + b));
operator!(Add::add, |a: f64, b: Variable<C>| b.with_value(a + b.value));

operator!(Sub::sub, |a: Variable<C>, b: Variable<C>| Variable::new(
    a.value - b.value,
    C::subtract(a, b),
    a.origin | b.origin
));
operator!(Sub::sub, |a: Variable<C>, b: f64| a.with_value(a.value - b));
operator!(Sub::sub, |a: f64, b: Variable<C>| (-b)
    .with_value(a - b.value));

operator!(Mul::mul, |a: Variable<C>, b: Variable<C>| Variable::new(
    a.value * b.value,
    C::multiply(a, b),
    a.origin | b.origin
));
operator!(Mul::mul, |a: Variable<C>, b: f64| Variable::new(
    a.value * b,
    C::scale(a, b),
    a.origin
));
operator!(Mul::mul, |a: f64, b: Variable<C>| Variable::new(
    a * b.value,
    C::scale(b, a),
    b.origin
));

operator!(Div::div, |a: Variable<C>, b: Variable<C>| Variable::new(
    a.value / b.value,
    C::divide(a, b),
    a.origin | b.origin
));
operator!(Div::div, |a: Variable<C>, b: f64| Variable::new(
    a.value / b,
    C::scale(a, b.recip()),
    a.origin
));
operator!(Div::div, |a: f64, b: Variable<C>| b
    .apply(elementary::quotient(a, b.value).along(1)));

operator!(Rem::rem, |a: Variable<C>, b: Variable<C>| a.remainder(b));
operator!(Rem::rem, |a: Variable<C>, b: f64| a.remainder(b));
operator!(Rem::rem, |a: f64, b: Variable<C>| Variable::constant(a) % b);

macro_rules! assigning {
    ($($Operator:ident::$method:ident $symbol:tt)*) => {$(
        assigning!(@one $Operator::$method $symbol Variable<C>);
        assigning!(@one $Operator::$method $symbol &Variable<C>);
        assigning!(@one $Operator::$method $symbol f64);
        assigning!(@one $Operator::$method $symbol &f64);
    )*};
    (@one $Operator:ident::$method:ident $symbol:tt $B:ty) => {
        impl<C: Carrier> $Operator<$B> for Variable<C> {
            #[hot]
            fn $method(&mut self, other: $B) {
                *self = *self $symbol other;
            }
        }
    };
}
assigning! {
    AddAssign::add_assign +
    SubAssign::sub_assign -
    MulAssign::mul_assign *
    DivAssign::div_assign /
    RemAssign::rem_assign %
}

#[hot]
fn of_variables<C: Carrier>(items: impl Iterator<Item: Borrow<Variable<C>>>) -> Variable<C> {
    #[hot]
    fn copied<C: Carrier>(item: impl Borrow<Variable<C>>) -> Variable<C> {
        *item.borrow()
    }
    super::add_up(items, &copied)
}

#[hot]
fn of_data<C: Carrier>(items: impl Iterator<Item: Borrow<f64>>) -> Variable<C> {
    Variable::constant(items.map(|item| *item.borrow()).sum())
}

macro_rules! reductions {
    ($($Item:ty: $sum:ident),*) => {$(
        impl<'a, C: Carrier> Sum<$Item> for Variable<C> {
            #[hot]
            fn sum<I: Iterator<Item = $Item>>(items: I) -> Self {
                $sum(items)
            }
        }

        impl<'a, C: Carrier> Product<$Item> for Variable<C> {
            #[hot]
            fn product<I: Iterator<Item = $Item>>(items: I) -> Self {
                let mut total = Self::constant(1.0);
                for item in items {
                    total *= item;
                }
                total
            }
        }
    )*};
}
reductions!(Variable<C>: of_variables, &'a Variable<C>: of_variables, f64: of_data, &'a f64: of_data);
