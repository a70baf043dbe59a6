//! Sparse symmetric matrices, and their Cholesky factorisation in an order that limits fill.
//!
//! A [`Symbolic`] is found once for a pattern. It lays the factor out as dense panels, and a
//! [`Symmetric`] matrix has the same layout, so that [`Cholesky`] works on a plain copy of it.

mod cholesky;
mod inverse;
mod lists;
mod narrow_update;
mod ordering;
mod supervariables;
mod symbolic;
mod symmetric;
mod update;
mod weakest;

pub use cholesky::Cholesky;
pub use lists::Lists;
pub use supervariables::Cliques;
pub use symmetric::{Symmetric, Terms};
pub use weakest::{SINGULAR, Weakest};

/// No index.
const NONE: u32 = u32::MAX;
