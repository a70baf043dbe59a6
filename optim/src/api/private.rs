//! What the attributes' output needs. Not part of the API: any of it may change in any release.

pub use std::marker::PhantomData;

pub use nalgebra::DVector;
#[cfg(feature = "ndarray")]
pub use ndarray::OwnedRepr;
pub use num_dual::HyperDual64;
pub use num_traits;

pub use crate::ad::derivative::statement::{Statement, TypeOf};
pub use crate::ad::derivative::total::Total;
pub use crate::ad::derivative::{
    Defined, Family, Listed as Carrier, PerCarrier, carriers, same_carrier,
};
pub use crate::ad::derivative::{other_evaluation, recast_mutable, recast_owned, recast_shared};
pub use crate::ad::lift::*;
pub use crate::ad::scalar::{ConversionPermit, Real, Room, Variable, compose, through_num_dual};
pub use crate::api::{
    Argument, BorrowedArgument, Evaluate, EvaluateResiduals, Function, Predict, Reusable,
    Signature, kind,
};
pub use crate::base::names::Names;
pub use crate::shape::{Screen, ScreenOther};

/// What an annotated module has in scope.
pub mod attributes {
    pub use optim_macros::{differentiable, model, objective, residuals};
}

/// The methods of an annotated function.
pub mod methods {
    #[cfg(feature = "progress")]
    pub use crate::api::ShowProgress as _;
    pub use crate::api::unannotated::Unannotated as _;
    pub use crate::api::with::{
        With1 as _, With2 as _, With3 as _, With4 as _, With5 as _, With6 as _, With7 as _,
        With8 as _, With9 as _, With10 as _, With11 as _, With12 as _,
    };
    pub use crate::api::{Configure as _, Differentiate as _, Solve as _};
    pub use crate::api::{FitModel as _, Infer as _, LeastSquares as _, Weigh as _};
}

pub use crate::api::{Describe, Refusal, Returned, Returns, describers};
pub use crate::shape::{
    Compound, Counted, Extent, Gather, Layout, Lender, Namer, Reader, Shape, Sink, SizeOf, View,
    gather, lend_slice, member_name,
};

pub use crate::api::closure::{Borrowing, Copied, Owning, of_closure};
