//! Calls to functions that may or may not be annotated.
//!
//! An annotated function has a type of the same name, whose `__twin` gives its counterpart on
//! variables. A call imports the function's name over one of the fallbacks here: if it names no
//! type, the fallback shows through and the function itself is called.

use std::any::type_name;
use std::marker::PhantomData;

/// The function to call. Invariant, so that leaving the block that found it keeps the bounds from
/// which a closure argument takes its signature.
pub struct Found<F>(pub F, PhantomData<*mut F>);

impl<F> Found<F> {
    #[hot]
    fn new(function: F) -> Self {
        Self(function, PhantomData)
    }

    /// An unannotated function can shadow an annotated one and leave its tag in view. Types cannot tell,
    /// so the names are compared, which an optimised build does while compiling.
    #[hot]
    pub fn twin_of<Function, Tag>(twin: F) -> Self {
        let (function, tag) = (type_name::<Function>(), type_name::<Tag>());
        let generics = function.as_bytes().strip_prefix(tag.as_bytes());
        assert!(
            matches!(generics, Some([] | [b'<', ..])),
            "`{function}` is given variables but is not `#[differentiable]`; it shadows `{tag}`, which is. \
             Add the attribute, or rename it"
        );
        Self::new(twin)
    }
}

/// Refuses variables, with the remedy.
pub struct Unannotated;

impl Unannotated {
    #[hot]
    pub fn __twin<'a, C, F, Signature, G: Guard<'a, F, Signature>>(
        _: PhantomData<C>,
        function: F,
        _: G,
    ) -> Found<G::Guarded> {
        Found::new(G::guard(function))
    }
}

/// For the generic functions of the standard library.
pub struct Permitted;

impl Permitted {
    #[hot]
    pub fn __twin<C, F, G>(_: PhantomData<C>, function: F, _: G) -> Found<F> {
        Found::new(function)
    }
}

/// An argument that may hold a variable.
pub struct Checked;

/// An argument that is left to the compiler's coercions.
pub struct Free;

/// An argument such as `None`, which takes its type from the parameter.
pub struct Open<const VARIES: bool>;

/// A function that is passed on rather than called.
pub struct AnyArity;

/// The coercions that an argument which turns out to be data may need.
pub trait PassesAs<Parameter> {
    fn pass(self) -> Parameter;
}

macro_rules! coercions {
    ($([$($generics:tt)*] $Argument:ty => $Parameter:ty;)*) => {$(
        impl<$($generics)*> PassesAs<$Parameter> for $Argument {
            #[hot]
            fn pass(self) -> $Parameter {
                self
            }
        }
    )*};
}
coercions! {
    [T] T => T;
    ['a] &'a String => &'a str;
    ['a, T] &'a Vec<T> => &'a [T];
    ['a, T] &'a mut Vec<T> => &'a mut [T];
    ['a, T, const N: usize] &'a [T; N] => &'a [T];
    ['a, T, const N: usize] &'a mut [T; N] => &'a mut [T];
}

pub trait Passing<Argument, Parameter> {
    fn pass(argument: Argument) -> Parameter;
}

impl<T> Passing<T, T> for Free {
    #[hot]
    fn pass(argument: T) -> T {
        argument
    }
}

impl<T, const VARIES: bool> Passing<T, T> for Open<VARIES> {
    #[hot]
    fn pass(argument: T) -> T {
        argument
    }
}

impl<Argument: PassesAs<Parameter>, Parameter> Passing<Argument, Parameter> for Checked {
    #[hot]
    fn pass(argument: Argument) -> Parameter {
        argument.pass()
    }
}

/// Settles the type of a helper's argument, given as (itself, plain, lifted), where nothing else can.
pub trait Settles<Types> {}

impl<Types> Settles<Types> for Checked {}
impl<Types> Settles<Types> for Free {}
impl<Types> Settles<Types> for AnyArity {}
impl<Plain, Lifted> Settles<(Plain, Plain, Lifted)> for Open<false> {}
impl<Plain, Lifted> Settles<(Lifted, Plain, Lifted)> for Open<true> {}

/// Wraps a function so that a mismatched argument fails a bound, which can carry a message.
#[diagnostic::on_unimplemented(
    message = "a variable is passed to a function that is not `#[differentiable]`",
    label = "this function takes plain numbers, so the derivative would be lost",
    note = "add `#[differentiable]` to the function, or wrap the argument in `optim::constant(..)` to drop the derivative on purpose",
    note = "if the argument is a helper's parameter that never depends on the variables, mark that parameter `#[data]`"
)]
pub trait Guard<'a, F, Signature> {
    type Guarded;

    fn guard(function: F) -> Self::Guarded;
}

#[diagnostic::do_not_recommend]
impl<F> Guard<'_, F, ()> for AnyArity {
    type Guarded = F;

    #[hot]
    fn guard(function: F) -> F {
        function
    }
}

macro_rules! guards {
    (@one $(($Mode:ident $Argument:ident $Parameter:ident))*) => {
        impl<$($Mode: Settles<$Argument>, $Argument),*> Settles<($($Argument,)*)> for ($($Mode,)*) {}

        #[diagnostic::do_not_recommend]
        impl<'a, F, R, $($Mode, $Argument, $Parameter),*> Guard<'a, F, (R, $(($Argument, $Parameter)),*)> for ($($Mode,)*)
        where
            F: FnOnce($($Parameter),*) -> R + 'a,
            $($Mode: Passing<$Argument, $Parameter>),*
        {
            // A function item has no size, so the box allocates nothing.
            type Guarded = Box<dyn FnOnce($($Argument),*) -> R + 'a>;

            #[hot]
            #[allow(non_snake_case)]
            fn guard(function: F) -> Self::Guarded {
                Box::new(move |$($Argument),*| function($($Mode::pass($Argument)),*))
            }
        }
    };
    () => {};
    ($first:tt $($rest:tt)*) => {
        guards!(@one $first $($rest)*);
        guards!($($rest)*);
    };
}
guards!((M0 A0 P0) (M1 A1 P1) (M2 A2 P2) (M3 A3 P3) (M4 A4 P4) (M5 A5 P5) (M6 A6 P6) (M7 A7 P7) (M8 A8 P8) (M9 A9 P9) (M10 A10 P10) (M11 A11 P11));
