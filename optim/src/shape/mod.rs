//! The shapes that variables come in, and their flat form.

#![allow(missing_docs, reason = "public only for the attributes' output")]

#[cfg(feature = "ndarray")]
mod arrays;
mod extent;
mod flat;
mod layout;
mod lend;
mod lists;
mod naming;
mod parameters;
mod point;
mod result;
mod series;
mod unchanged;

pub use crate::base::size::{Counted, Size, SizeOf};
#[cfg(feature = "ndarray")]
pub(crate) use arrays::in_order;
pub use extent::Extent;
pub use flat::{Compound, Gather, Reader, Shape, Sink};
pub use layout::Layout;
pub use lend::{Lender, View, gather, lend_slice};
pub use naming::{Namer, member_name};
#[cfg(feature = "serde")]
pub(crate) use naming::{ROOT, root_stem};
pub use parameters::Parameters;
pub use point::Point;
pub use series::{Screen, ScreenOther, Series};
pub(crate) use unchanged::Unchanged;
