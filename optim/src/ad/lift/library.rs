//! What is said of each numeric type of another crate: a matrix, a rotation, a complex number.

/// A type whose methods are generic over its scalar, so that they take variables once it holds them.
pub trait Library {}

impl Library for f64 {}

impl<C> Library for crate::ad::scalar::Variable<C> {}

/// Lets `$Plain` become `$Lifted`, the same type on variables. `$map` applies `$f` to each number.
macro_rules! lifts {
    (
        [$($generics:tt)*] $Plain:ty => $Lifted:ty, where [$($bounds:tt)*]
        |$this:ident, $f:ident| $map:expr
    ) => {
        const _: () = {
            use $crate::ad::lift::{FromLifted, HoldsReals, IntoLifted, Lift, ToLifted, Varies};
            use $crate::ad::scalar::{Carrier, Variable};

            impl<$($generics)*> HoldsReals for $Plain where $($bounds)* {}

            impl<C: Carrier, $($generics)*> HoldsReals for $Lifted where $($bounds)* {}

            impl<C: Carrier, $($generics)*> Varies for $Lifted where $($bounds)* {
                type Plain = $Plain;
            }

            impl<C: Carrier, $($generics)*> Lift<C> for $Plain where $($bounds)* {
                type Lifted = $Lifted;
            }

            impl<C: Carrier, $($generics)*> Lift<C> for $Lifted where $($bounds)* {
                type Lifted = Self;
            }

            impl<C: Carrier, K: Copy, $($generics)*> IntoLifted<C, K> for $Plain where $($bounds)* {
                #[inline]
                fn into_lifted(self, keep: K) -> $Lifted {
                    self.to_lifted(keep)
                }
            }

            impl<C: Carrier, K: Copy, $($generics)*> ToLifted<C, K> for $Plain where $($bounds)* {
                #[inline]
                fn to_lifted(&self, _: K) -> $Lifted {
                    let ($this, $f) = (self, Variable::<C>::constant);
                    $map
                }
            }

            impl<C: Carrier, $($generics)*> FromLifted<C> for $Plain where $($bounds)* {
                fn from_lifted($this: &$Lifted) -> Self {
                    let $f = |number: Variable<C>| number.value;
                    $map
                }
            }

            $crate::ad::lift::structure::unchanged!([C: Carrier, $($generics)*] $Lifted where $($bounds)*);
        };
    };
}
pub(super) use lifts;

/// Lets the view `$Plain`, which borrows for `'a`, become a view of a copy that `$view` puts in the keep.
macro_rules! lifts_view {
    ([$($generics:tt)*] $Plain:ty => $Lifted:ty, |$this:ident, $keep:ident| $view:expr) => {
        const _: () = {
            use $crate::ad::lift::{HoldsReals, IntoLifted, Keep, Lift, ToLifted, Varies};
            use $crate::ad::scalar::Carrier;

            impl<'a, $($generics)*> HoldsReals for $Plain {}

            impl<'a, C: Carrier, $($generics)*> HoldsReals for $Lifted {}

            impl<'a, C: Carrier, $($generics)*> Varies for $Lifted {
                type Plain = $Plain;
            }

            impl<'a, C: Carrier, $($generics)*> Lift<C> for $Plain {
                type Lifted = $Lifted;
            }

            impl<'a, C: Carrier, $($generics)*> Lift<C> for $Lifted {
                type Lifted = Self;
            }

            impl<'a, 'k: 'a, C: Carrier, $($generics)*> IntoLifted<C, &'k Keep> for $Plain {
                #[inline]
                fn into_lifted(self, keep: &'k Keep) -> $Lifted {
                    self.to_lifted(keep)
                }
            }

            impl<'a, 'k: 'a, C: Carrier, $($generics)*> ToLifted<C, &'k Keep> for $Plain {
                #[inline]
                fn to_lifted(&self, $keep: &'k Keep) -> $Lifted {
                    let $this = self;
                    $view
                }
            }

            $crate::ad::lift::structure::unchanged!('a [C: Carrier, $($generics)*] $Lifted);
        };
    };
}
pub(super) use lifts_view;

/// Calls `$implement` for each type that a matrix or an array may hold, with that type, its
/// counterpart, what turns a function of numbers into one of such entries, and the kind of such a matrix.
macro_rules! for_each_entry {
    ($implement:ident) => {
        $implement!(
            f64,
            $crate::ad::scalar::Variable<C>,
            std::convert::identity,
            RealMatrix
        );
        $implement!(
            nalgebra::Complex<f64>,
            nalgebra::Complex<$crate::ad::scalar::Variable<C>>,
            $crate::ad::lift::complex::on_parts,
            Other
        );
    };
}
pub(super) use for_each_entry;

/// Lets `$Plain`, or a reference to it, be lifted to an `$Owned` where it meets a variable. `$Kind` is
/// that of its class, and `$hold` the function of `copies` that keeps a borrowed argument.
macro_rules! plain_operand {
    (
        $Kind:ident, $hold:ident, [$($generics:tt)*] $Plain:ty => $Owned:ty, where [$($bounds:tt)*]
        |$this:ident| $lift:expr
    ) => {
        $crate::ad::lift::library::plain_reference_operand! {
            $Kind, $hold, [$($generics)*] $Plain => $Owned, where [$($bounds)*] |$this| $lift
        }

        const _: () = {
            use $crate::ad::lift::{Keep, LiftOperand, class};
            use $crate::ad::scalar::Carrier;

            impl<C: Carrier, $($generics)*> LiftOperand<'_, C> for $Plain where $($bounds)* {
                type Class = class::PlainCompound<class::$Kind>;
                type Argument = $Owned;
                type Factor = $Owned;

                #[inline]
                fn argument(self, keep: &Keep) -> $Owned {
                    self.factor(keep)
                }

                #[inline]
                fn factor(self, _: &Keep) -> $Owned {
                    let $this = &self;
                    $lift
                }
            }
        };
    };
}
pub(super) use plain_operand;

/// The references of [`plain_operand`]. An argument may be borrowed twice, since it is coerced.
macro_rules! plain_reference_operand {
    (
        $Kind:ident, $hold:ident, [$($generics:tt)*] $Plain:ty => $Owned:ty, where [$($bounds:tt)*]
        |$this:ident| $lift:expr
    ) => {
        $crate::ad::lift::library::plain_reference_operand!(@one $Kind, $hold, [$($generics)*] &$Plain, $Plain => $Owned, [$($bounds)*] |$this| $lift);
        $crate::ad::lift::library::plain_reference_operand!(@one $Kind, $hold, [$($generics)*] &&$Plain, $Plain => $Owned, [$($bounds)*] |$this| $lift);
    };
    (
        @one $Kind:ident, $hold:ident, [$($generics:tt)*] $Reference:ty, $Plain:ty => $Owned:ty, [$($bounds:tt)*]
        |$this:ident| $lift:expr
    ) => {
        const _: () = {
            use $crate::ad::lift::{Keep, LiftOperand, class};
            use $crate::ad::scalar::Carrier;

            impl<'k, C: Carrier, $($generics)*> LiftOperand<'k, C> for $Reference
            where
                $Owned: Send + Sync + 'static,
                $($bounds)*
            {
                type Class = class::PlainCompound<class::$Kind>;
                type Argument = &'k $Owned;
                type Factor = $Owned;

                #[inline]
                fn argument(self, keep: &'k Keep) -> &'k $Owned {
                    $crate::ad::lift::copies::$hold::<$Plain, _>(self, keep, || self.factor(keep))
                }

                #[inline]
                fn factor(self, _: &Keep) -> $Owned {
                    let $this: &$Plain = self;
                    $lift
                }
            }
        };
    };
}
pub(super) use plain_reference_operand;

/// Lets `$Lifted`, or a reference to it, have its partner lifted.
macro_rules! variable_operand {
    ($Kind:ident, [$($generics:tt)*] $Lifted:ty, where [$($bounds:tt)*]) => {
        $crate::ad::lift::library::variable_operand!(@one $Kind, [$($generics)*] $Lifted, [$($bounds)*]);
        $crate::ad::lift::library::variable_operand!(@one $Kind, [$($generics)*] &$Lifted, [$($bounds)*]);
    };
    (@one $Kind:ident, [$($generics:tt)*] $Lifted:ty, [$($bounds:tt)*]) => {
        impl<C: $crate::ad::scalar::Carrier, $($generics)*> $crate::ad::lift::LiftOperand<'_, C> for $Lifted where $($bounds)* {
            type Class = $crate::ad::lift::class::VariableCompound<$crate::ad::lift::class::$Kind>;
            type Argument = Self;
            type Factor = Self;

            #[hot]
            fn argument(self, _: &$crate::ad::lift::Keep) -> Self {
                self
            }

            #[hot]
            fn factor(self, _: &$crate::ad::lift::Keep) -> Self {
                self
            }
        }
    };
}
pub(super) use variable_operand;

/// All of the above, for a type that owns its numbers and has no views.
macro_rules! compounds {
    ($([$($generics:tt)*] $Plain:ty => $Lifted:ty, |$this:ident, $f:ident| $map:expr;)*) => {$(
        $crate::ad::lift::library::lifts!([$($generics)*] $Plain => $Lifted, where [] |$this, $f| $map);
        $crate::ad::lift::library::plain_operand!(Other, afresh, [$($generics)*] $Plain => $Lifted, where [] |plain| {
            $crate::ad::lift::ToLifted::<C, ()>::to_lifted(plain, ())
        });
        $crate::ad::lift::library::variable_operand!(Other, [$($generics)*] $Lifted, where []);
        $crate::ad::lift::promotion::blank!([$($generics)*] $Plain);

        impl<$($generics)*> $crate::ad::lift::Library for $Plain {}

        impl<C: $crate::ad::scalar::Carrier, $($generics)*> $crate::ad::lift::Library for $Lifted {}
    )*};
}
pub(super) use compounds;

/// `variable * compound`, which the other crates define only for their own scalars.
macro_rules! scaled_from_the_left {
    ($([$($generics:tt)*] $Compound:ty;)*) => {$(
        $crate::ad::lift::library::scaled_from_the_left!(@one [$($generics)*] $Compound);
        $crate::ad::lift::library::scaled_from_the_left!(@one ['a, $($generics)*] &'a $Compound);
    )*};
    (@one [$($generics:tt)*] $Compound:ty) => {
        impl<$($generics)*> std::ops::Mul<$Compound> for $crate::ad::scalar::Variable<C>
        where
            $Compound: std::ops::Mul<Self>,
        {
            type Output = <$Compound as std::ops::Mul<Self>>::Output;

            #[inline]
            fn mul(self, compound: $Compound) -> Self::Output {
                compound * self
            }
        }
    };
}
pub(super) use scaled_from_the_left;
