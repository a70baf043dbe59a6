//! The number that stands in for `f64` inside an annotated function.

#![allow(missing_docs, reason = "public only for the attributes' output")]

pub(crate) mod blocks;
mod carrier;
mod comparison;
mod conversion;
pub(crate) mod elementary;
pub(crate) mod exact_type;
mod field;
mod methods;
mod numeric;
mod operators;
mod origin;
mod performed;
mod piecewise;
pub(crate) mod series;
mod supplied;
mod terms;
mod tie;
mod total;
mod unannotated;
mod variable;

pub use carrier::{Binary, Carrier, Unary};
pub use conversion::ConversionPermit;
pub(crate) use origin::{GOLDEN, Origin, foreign_variable};
pub use performed::Performed;
pub(crate) use performed::{MissCounter, Missed, miss};
pub use supplied::{Derivatives, compose, through_num_dual};
pub use terms::{Partials, Room, Streams, Terms};
pub(crate) use tie::{Test, Tie, TieCounter, add_ties, seldom};
pub(crate) use total::add_up;
pub use variable::{Numbers, Real, Variable};
