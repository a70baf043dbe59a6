//! Calls to functions that may or may not be annotated.
//!
//! An annotated function has a tag, whose `__twin` gives its counterpart on variables. A free
//! function's tag is a type of the same name. A call imports that name over one of the fallbacks
//! here: if it names no type, the fallback shows through and the function itself is called.

use std::any::type_name;
use std::marker::PhantomData;

use super::Keep;
use crate::ad::scalar::{Carrier, Variable};

/// What a call brings beside its arguments. `G` says which of those take their type from the
/// parameter.
pub struct Call<'k, C, G> {
    pub keep: &'k Keep,
    types: PhantomData<(C, G)>,
}

impl<'k, C, G> Call<'k, C, G> {
    #[hot]
    pub fn new(keep: &'k Keep) -> Self {
        Self {
            keep,
            types: PhantomData,
        }
    }
}

/// The function to call. Invariant, so that leaving the block that found it keeps the bounds from
/// which a closure argument takes its signature.
pub struct Found<F>(pub F, PhantomData<*mut F>);

impl<F> Found<F> {
    #[hot]
    pub fn new(function: F) -> Self {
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

/// The callee that has this tag.
pub struct Helper<Tag>(pub Tag);

/// A callee that takes plain numbers.
pub struct Unannotated;

/// A generic function of the standard library.
pub struct Permitted;

/// The constructor of a twin, all of whose fields are lifted.
pub struct Lifting;

macro_rules! fallbacks {
    ($($Fallback:ident)*) => {$(
        impl $Fallback {
            pub const __CALLEE: Self = Self;

            #[hot]
            pub fn __twin<C, G, F>(self, _: Call<'_, C, G>, function: F) -> Found<F> {
                Found::new(function)
            }
        }
    )*};
}
fallbacks!(Unannotated Permitted);

pub trait Callee {
    type Tag;

    fn tag(self) -> Self::Tag;
}

macro_rules! callees {
    ($([$($generics:tt)*] $Callee:ty => $Tag:ty, |$this:ident| $tag:expr;)*) => {$(
        impl<$($generics)*> Callee for $Callee {
            type Tag = $Tag;

            #[hot]
            fn tag(self) -> $Tag {
                let $this = self;
                $tag
            }
        }
    )*};
}
callees! {
    [Tag] Helper<Tag> => Tag, |helper| helper.0;
    [] Unannotated => Self, |callee| callee;
    [] Permitted => Self, |callee| callee;
    [] Lifting => Self, |callee| callee;
}

/// The result of a stand-in for another crate's function, with that function's own value.
#[hot]
pub fn with_value_of<C: Carrier>(stand_in: Variable<C>, value: f64) -> Variable<C> {
    stand_in.with_value(value)
}

/// Checks that a function which the macro took for one of `library`'s is.
#[hot]
pub fn foreign<F>(function: F, library: &str) -> F {
    let name = type_name::<F>();
    assert!(
        name.starts_with(library),
        "`{name}` is given variables but is not `#[differentiable]`; add the attribute"
    );
    function
}

/// Stands for `rayon::join`, since a recording belongs to its thread.
#[hot]
pub fn in_turn<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
    (first(), second())
}

/// An argument that has a type of its own.
pub struct Free;

/// An argument such as `None`, which takes its type from the parameter.
pub struct Open<const VARIES: bool>;

/// For a function that is passed on rather than called, or that has very many parameters.
pub struct AnyArity;

/// `Passing`, for a call with a turbofish. `Generics` are those that its arguments say nothing of.
pub struct Explicit<Passing, Generics>(PhantomData<(Passing, Generics)>);

/// Settles the type of a helper's argument, given as (itself, plain, lifted), where nothing else can.
pub trait Settles<Types, Generics = ()> {}

impl<Types> Settles<Types> for Free {}
impl<Types, Generics> Settles<Types, Generics> for AnyArity {}
impl<Plain, Lifted> Settles<(Plain, Plain, Lifted)> for Open<false> {}
impl<Plain, Lifted> Settles<(Lifted, Plain, Lifted)> for Open<true> {}
impl<Passing: Settles<Types>, Types, Generics> Settles<Types, Generics>
    for Explicit<Passing, Generics>
{
}

macro_rules! lists {
    () => {};
    (($First:ident $Types:ident) $(($Mode:ident $Argument:ident))*) => {
        impl<$First: Settles<$Types>, $Types, Generics, $($Mode: Settles<$Argument>, $Argument),*>
            Settles<($Types, $($Argument,)*), Generics> for ($First, $($Mode,)*)
        {
        }
        lists!($(($Mode $Argument))*);
    };
}
lists!((M0 A0) (M1 A1) (M2 A2) (M3 A3) (M4 A4) (M5 A5) (M6 A6) (M7 A7) (M8 A8) (M9 A9) (M10 A10) (M11 A11));
