//! The operators and methods of matrices, complex numbers and annotated structs want one scalar
//! type throughout, so data that meets a variable in them is lifted.

use std::marker::PhantomData;

use self::class::{
    Other, PlainCompound, PlainNumber, RealMatrix, VariableCompound, VariableNumber,
};
use super::Keep;
use super::products::Factor;
use crate::ad::scalar::{Carrier, Real, Variable};

/// What an operand is, which decides whether it and its partner are lifted.
pub mod class {
    pub struct PlainNumber;
    pub struct VariableNumber;
    pub struct PlainCompound<Kind = Other>(Kind);
    pub struct VariableCompound<Kind = Other>(Kind);

    /// The kinds of compound. One of nalgebra's real matrices need not be lifted to be multiplied or added.
    pub struct RealMatrix;
    pub struct Other;
}

/// The operator `*`.
pub struct Times;

/// The operators `+` and `-`. Any other is `()`.
pub struct Plus;

/// `'k` is that of the [`Keep`] that holds the copies of what is borrowed.
pub trait LiftOperand<'k, C>: Sized {
    type Class;
    /// As an argument, for which a reference must stay one.
    type Argument;
    /// Beside an operator or as a receiver, where a copy may stand for a reference.
    type Factor;

    fn argument(self, keep: &'k Keep) -> Self::Argument;

    fn factor(self, keep: &'k Keep) -> Self::Factor;
}

macro_rules! numbers {
    ($($Number:ty: $Class:ident, |$this:ident| $value:expr;)*) => {$(
        impl<C: Carrier> LiftOperand<'_, C> for $Number {
            type Class = class::$Class;
            type Argument = Variable<C>;
            type Factor = Variable<C>;

            #[hot]
            fn argument(self, keep: &Keep) -> Variable<C> {
                self.factor(keep)
            }

            #[hot]
            fn factor(self, _: &Keep) -> Variable<C> {
                let $this = self;
                Real::<C>::variable($value)
            }
        }
    )*};
}
numbers! {
    f64: PlainNumber, |x| x;
    &f64: PlainNumber, |x| *x;
    &&f64: PlainNumber, |x| **x;
    &mut f64: PlainNumber, |x| *x;
    Variable<C>: VariableNumber, |x| x;
    &Variable<C>: VariableNumber, |x| *x;
}

/// One operand that is to be lifted whatever its partner is.
pub struct Operand<'k, T, C>(T, &'k Keep, PhantomData<C>);

impl<'k, T, C> Operand<'k, T, C> {
    #[hot]
    pub fn new(value: T, keep: &'k Keep) -> Self {
        Self(value, keep, PhantomData)
    }
}

impl<'k, T: LiftOperand<'k, C>, C> Operand<'k, T, C> {
    #[hot]
    pub fn lift(self) -> T::Argument {
        self.0.argument(self.1)
    }
}

/// The two sides of an operator.
pub struct Operands<'k, A, B, C, Operator = ()>(A, B, &'k Keep, PhantomData<(C, Operator)>);

impl<'k, A, B, C, Operator> Operands<'k, A, B, C, Operator> {
    #[hot]
    pub fn new(left: A, right: B, keep: &'k Keep) -> Self {
        Self(left, right, keep, PhantomData)
    }
}

type Treated<'k, T, A, B, C, Operator> = <<A as LiftOperand<'k, C>>::Class as Meets<
    <B as LiftOperand<'k, C>>::Class,
    Operator,
>>::Operand<'k, T, C>;

type BothTreated<'k, A, B, C, Operator> = (
    Treated<'k, A, A, B, C, Operator>,
    Treated<'k, B, A, B, C, Operator>,
);

impl<'k, A, B, C, Operator> Operands<'k, A, B, C, Operator>
where
    A: LiftOperand<'k, C, Class: Meets<B::Class, Operator>>,
    B: LiftOperand<'k, C>,
{
    #[hot]
    pub fn lift(self) -> BothTreated<'k, A, B, C, Operator> {
        (
            A::Class::treat(self.0, self.2),
            A::Class::treat(self.1, self.2),
        )
    }
}

pub trait Meets<Other, Operator> {
    type Operand<'k, T: LiftOperand<'k, C>, C>;

    fn treat<'k, T: LiftOperand<'k, C>, C>(operand: T, keep: &'k Keep) -> Self::Operand<'k, T, C>;
}

macro_rules! meetings {
    ($(
        |$operand:ident, $keep:pat_param| -> $Operand:ty $treat:block for
        $([$($generic:ident)*] $A:ty, $B:ty, $Operator:ty;)*
    )*) => {$($(
        impl<$($generic),*> Meets<$B, $Operator> for $A {
            type Operand<'k, T: LiftOperand<'k, C>, C> = $Operand;

            #[hot]
            fn treat<'k, T: LiftOperand<'k, C>, C>($operand: T, $keep: &'k Keep) -> $Operand $treat
        }
    )*)*};
}
meetings! {
    |operand, _| -> T { operand } for
        [O] PlainNumber, PlainNumber, O;
        [O] PlainNumber, VariableNumber, O;
        [O] VariableNumber, PlainNumber, O;
        [O] VariableNumber, VariableNumber, O;
        [O K] PlainNumber, PlainCompound<K>, O;
        [O K] PlainCompound<K>, PlainNumber, O;
        [O K L] PlainCompound<K>, PlainCompound<L>, O;
    |operand, keep| -> T::Factor { operand.factor(keep) } for
        [O K] VariableNumber, PlainCompound<K>, O;
        [O K] PlainCompound<K>, VariableNumber, O;
        [O K] VariableCompound<K>, PlainNumber, O;
        [O K] PlainNumber, VariableCompound<K>, O;
        [O K] VariableCompound<K>, VariableNumber, O;
        [O K] VariableNumber, VariableCompound<K>, O;
        [O K] VariableCompound<Other>, VariableCompound<K>, O;
        [O] VariableCompound<RealMatrix>, VariableCompound<Other>, O;
        [] VariableCompound<RealMatrix>, VariableCompound<RealMatrix>, ();
        [] VariableCompound<RealMatrix>, VariableCompound<RealMatrix>, Plus;
        [O K] VariableCompound<Other>, PlainCompound<K>, O;
        [O K] PlainCompound<Other>, VariableCompound<K>, O;
        [O] VariableCompound<RealMatrix>, PlainCompound<Other>, O;
        [O] PlainCompound<RealMatrix>, VariableCompound<Other>, O;
        [] VariableCompound<RealMatrix>, PlainCompound<RealMatrix>, ();
        [] PlainCompound<RealMatrix>, VariableCompound<RealMatrix>, ();
    |operand, _| -> Factor<T, C> { Factor::new(operand) } for
        [] VariableCompound<RealMatrix>, PlainCompound<RealMatrix>, Times;
        [] PlainCompound<RealMatrix>, VariableCompound<RealMatrix>, Times;
        [] VariableCompound<RealMatrix>, VariableCompound<RealMatrix>, Times;
        [] VariableCompound<RealMatrix>, PlainCompound<RealMatrix>, Plus;
        [] PlainCompound<RealMatrix>, VariableCompound<RealMatrix>, Plus;
}

pub trait OperandOther<T> {
    fn lift(self) -> T;
}

impl<T, C> OperandOther<T> for Operand<'_, T, C> {
    #[hot]
    fn lift(self) -> T {
        self.0
    }
}

impl<A, B, C, Operator> OperandOther<(A, B)> for Operands<'_, A, B, C, Operator> {
    #[hot]
    fn lift(self) -> (A, B) {
        (self.0, self.1)
    }
}
