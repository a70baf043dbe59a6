//! The second evaluation, for a point at which the quick carriers met a tie or an edge case.
//!
//! All ties are settled as they would be a short way along one direction, so they agree with each
//! other. `side` chooses that direction and the comparisons to overrule, `limit` checks what guards
//! remain, and `examination` then takes the derivatives.

mod carrier;
mod direction;
mod examination;
mod jacobian;
mod limit;
mod ray;
mod runner;
mod saturation;
mod side;
mod support;
pub(super) mod survey;

pub use carrier::Careful;
pub(super) use carrier::chain;
pub(in crate::ad::derivative) use examination::{Case, Memory};
pub(in crate::ad::derivative) use jacobian::{Visit, mend_jacobian, record_carefully};
pub(super) use ray::Ray;
pub(in crate::ad::derivative) use saturation::saturates;
