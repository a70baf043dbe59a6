//! What a rewritten body calls: the macro sees no types, so these let types decide.

#![allow(missing_docs, reason = "public only for the attributes' output")]

#[cfg(feature = "ndarray")]
mod array_products;
#[cfg(feature = "ndarray")]
mod arrays;
mod bisection;
mod borrowed;
mod call_site;
mod callee;
mod complex;
mod containers;
mod conversion;
mod copies;
#[cfg(feature = "ndarray")]
mod elementwise;
mod exit;
mod factors;
mod geometry;
mod holomorphic;
mod instance;
mod items;
mod keep;
mod library;
pub mod markers;
mod matrix;
mod multiplier;
mod named;
mod operand;
mod parameter;
mod payload;
mod products;
mod promotion;
mod receiver;
mod refusable;
mod route;
mod rules;
mod statics;
mod structure;
mod whole;
mod zipped;

pub use bisection::Secant;
pub use borrowed::{Lend, Lent};
pub use call_site::{After, CallSite, IfReached, Now};
pub use callee::{
    AnyArity, Call, Explicit, Found, Free, Helper, Lifting, Open, Permitted, Settles, Unannotated,
    foreign, in_turn, with_value_of,
};
pub use conversion::{AsEither, IntoEither, Is};
pub use exit::{CastToFloat, Exit, MeansTheSame, constant};
pub use holomorphic::Elementary;
pub use instance::{IsF64, instance_mutable, instance_owned, instance_shared};
pub use items::LiftItems;
pub use keep::Keep;
pub use library::Library;
pub use named::{
    Beside, Choose, Copies, Field, Gate, HasTwin, Inspect, InspectOther, Moves, Named, Resolve,
    Restores, Same, Twin, TwinIfAny,
};
pub use operand::{LiftOperand, Operand, Operands, Plus, Times, class};
pub use parameter::{Accepts, Borrows, Declared};
pub use payload::{Payload, read_error};
pub use promotion::{Blank, BlankNumber, Promotion};
pub use receiver::Proxy;
pub use route::{Annotated, Concrete, IsTwin, Route, Unknown, mode};
pub use rules::{Construction, Ruled, rule};
pub use statics::SharedStatic;
pub(crate) use structure::if_same_type;
pub use structure::{FromLifted, HoldsReals, IntoLifted, Lift, Number, ToLifted, Varies};
pub use zipped::Zipped;

/// The fallbacks that method lookup needs in scope within a rewritten body.
pub mod fallbacks {
    pub use super::call_site::{ArgumentOther as _, MadeOther as _};
    #[cfg(feature = "ndarray")]
    pub use super::elementwise::{ArrayFunctions as _, ArrayPower as _};
    pub use super::exit::{ExitData as _, Power as _};
    pub use super::holomorphic::{ComplexFunctions as _, ComplexPower as _, ElementaryOther as _};
    pub use super::named::{FieldOther as _, InspectOther as _};
    pub use super::operand::OperandOther as _;
    pub use super::payload::PayloadOther as _;
    pub use super::promotion::{BlankOther as _, PromotionOther as _};
    pub use super::receiver::{HeldOther as _, Place as _, WritableOther as _};
    pub use super::route::{Owner as _, RouteOther as _};
    pub use super::rules::{ConstructionOther as _, RuledOther as _};
    pub use super::zipped::ZippedOther as _;
}
