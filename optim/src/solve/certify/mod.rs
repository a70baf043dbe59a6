//! Is this point a local minimum?
//!
//! The checks need only a [`State`](super::state::State), so they serve any method, or none.
//! [`confirm`] costs one gradient and settles the usual case, and [`confirm_valley`] a few for that of a
//! symmetry. [`examine`] settles the rest.

mod by_value;
mod cause;
mod directions;
mod examine;
mod kink;
mod pole;
mod probe;
mod quick;
mod range;
mod slope;
mod symmetry;
mod tail;
#[cfg(test)]
mod tests;
mod valley;
mod weak_bounds;

pub use by_value::{is_suspect, isolation_of_kink};
pub use cause::diagnose;
pub use examine::{Doubts, Isolation, Verdict, examine};
pub use kink::AtKinks;
pub use probe::descend;
pub use quick::{Proof, RecentProof, Vintage, confirm, confirm_by_recent, is_rounding};
pub use symmetry::{confirm_valley, is_on_floor, may_be_in_valley, wanders};
