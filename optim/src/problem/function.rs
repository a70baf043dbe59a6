//! What the attributes implement, and how a function item is traced back to it.
//!
//! An attribute emits a tag type with the function's name, and makes the function's first
//! parameter generic. Called with numbers it returns a number; called with a probe it returns the
//! tag. The blanket impls here are for whatever returns a tag when given the probe.

#![allow(missing_docs, reason = "public only for the attributes' output")]

use std::marker::PhantomData;

use crate::derivative::Body;
use crate::names::Names;
use crate::scalar::{Carrier, Variable};
use crate::shape::{Shape, Size};

/// Which attribute a function has.
pub mod kind {
    pub struct Objective;
    pub struct Residuals;
    pub struct Model;
}

/// Implemented on the tag.
pub trait Function: 'static {
    type Kind;
    type Shape: Shape;
    type Size: Size;

    fn names() -> Names;
}

/// Picks the data out of the types of the parameters after the first.
pub trait Signature<Rest>: Function {
    type Data;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` takes data that has not been supplied",
    label = "the data is missing",
    note = "call `.with(..)` first, with one argument for each parameter after the variables"
)]
pub trait Evaluate<Data>: Function {
    fn value(x: &[f64], data: &Data) -> f64;

    fn run<C: Carrier>(x: &[Variable<C>], data: &Data) -> Variable<C>;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` takes data that has not been supplied",
    label = "the data is missing",
    note = "call `.with(..)` first, with one argument for each parameter after the variables"
)]
pub trait EvaluateResiduals<Data>: Function {
    fn values<R>(x: &[f64], data: &Data, take: impl FnOnce(&[f64]) -> R) -> R;

    fn run<C: Carrier, R>(
        x: &[Variable<C>],
        data: &Data,
        take: impl FnOnce(&[Variable<C>]) -> R,
    ) -> R;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` takes data that has not been supplied",
    label = "the data is missing",
    note = "call `.with(..)` first, with one argument for each parameter after the variables"
)]
pub trait Predict<Data>: Function {
    /// The type of the first parameter, without its `&`.
    type Predictor: ?Sized;

    /// False if the predictor is of a type that can be looked into, and holds a NaN or an infinity.
    fn is_finite(predictor: &Self::Predictor) -> bool;

    fn value(predictor: &Self::Predictor, x: &[f64], data: &Data) -> f64;

    fn run<C: Carrier>(predictor: &Self::Predictor, x: &[Variable<C>], data: &Data) -> Variable<C>;
}

/// A function and its data.
pub(crate) struct Bound<'a, F, D>(pub &'a D, pub PhantomData<F>);

impl<F: Evaluate<D>, D> Body for Bound<'_, F, D> {
    type Size = F::Size;

    #[hot]
    fn value(&self, x: &[f64]) -> f64 {
        F::value(x, self.0)
    }

    #[hot]
    fn run<C: Carrier>(&self, x: &[Variable<C>]) -> Variable<C> {
        F::run(x, self.0)
    }
}

/// It has no values, so nothing is ever called with one.
pub enum Probe {}

/// An annotated function item. `Rest` is the types of its parameters after the first.
pub trait Annotated<Rest> {
    type Function: Function;
    type Data;
}

macro_rules! annotated {
    ($($Rest:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<F, Tag, $($Rest),*> Annotated<($($Rest,)*)> for F
        where
            F: FnOnce(&'static Probe, $($Rest),*) -> Tag,
            Tag: Signature<($($Rest,)*)>,
        {
            type Function = Tag;
            type Data = Tag::Data;
        }
        annotated!(@fewer $($Rest)*);
    };
    (@fewer) => {};
    (@fewer $First:ident $($Rest:ident)*) => { annotated!($($Rest)*); };
}
annotated!(P1 P2 P3 P4 P5 P6 P7 P8 P9 P10 P11 P12 P13 P14 P15 P16 P17 P18 P19 P20 P21 P22 P23);
