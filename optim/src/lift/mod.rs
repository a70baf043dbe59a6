//! What a rewritten body calls: the macro sees no types, so these let types decide.

#![allow(missing_docs, reason = "public only for the attributes' output")]

mod callee;
mod exit;
mod join;
mod keep;
mod matrix;
mod named;
mod structure;

pub use callee::{AnyArity, Checked, Found, Free, Open, Permitted, Settles, Unannotated};
pub use exit::{CastToFloat, Exit, ExitData, Power, constant};
pub use join::{Join, JoinBorrowed, JoinOther};
pub use keep::Keep;
pub use matrix::{DataMatrix, Operand, OperandOther, plain_matrix};
pub use named::{Accepts, Gate, Inspect, InspectOther, Named, Resolve, holds_reals};
pub use structure::{HoldsReals, Lift, Number};
