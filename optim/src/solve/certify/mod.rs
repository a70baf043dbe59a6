//! Is this point a local minimum?
//!
//! Both checks need only a [`State`](super::state::State), so they serve any method, or none.
//! [`confirm`] costs one gradient and settles the usual case. [`examine`] settles the rest.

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
pub use quick::confirm;
