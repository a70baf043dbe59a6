//! What the attributes' output needs. Not part of the API: any of it may change in any release.

pub use std::marker::PhantomData;

pub use nalgebra::{Const, DVector, Dyn};
pub use num_dual::HyperDual64;

pub use crate::lift::{
    Accepts, AnyArity, CastToFloat, Checked, Exit, Found, Free, Gate, HoldsReals, Inspect, Join,
    Keep, Lift, Named, Number, Open, Operand, Permitted, Resolve, Settles, Unannotated,
    holds_reals, plain_matrix,
};
pub use crate::names::Names;
pub use crate::problem::{
    Argument, BorrowedArgument, Evaluate, EvaluateResiduals, Function, Predict, Reusable,
    Signature, kind,
};
pub use crate::scalar::{Carrier, Variable, compose, through_num_dual};
pub use crate::shape::{Flat, Gather, listed_names, member_name, with_vec, with_vector};
pub use crate::shape::{Screen, ScreenOther};

/// The fallbacks that method lookup needs in scope within a rewritten body.
pub mod fallbacks {
    pub use crate::lift::{
        DataMatrix as _, ExitData as _, InspectOther as _, JoinBorrowed as _, JoinOther as _,
        OperandOther as _, Power as _,
    };
}

pub use crate::lift::InspectOther;

/// The methods of an annotated function.
pub mod methods {
    #[cfg(feature = "progress")]
    pub use crate::problem::ShowProgress as _;
    pub use crate::problem::unannotated::Unannotated as _;
    pub use crate::problem::with::{
        With1 as _, With2 as _, With3 as _, With4 as _, With5 as _, With6 as _, With7 as _,
        With8 as _, With9 as _, With10 as _, With11 as _, With12 as _,
    };
    pub use crate::problem::{Configure as _, Differentiate as _, Solve as _};
    pub use crate::problem::{FitModel as _, Infer as _, LeastSquares as _, Weigh as _};
}
