//! The linear algebra that the methods need: vector kernels, LDLᵀ, QR, sparse Cholesky and conjugate gradients.

mod cg;
mod gram;
mod ldl;
mod panel;
mod reflections;
mod small_ldl;
mod sparse;
#[cfg_attr(feature = "faer", path = "supernodal_faer.rs")]
mod supernodal;
#[cfg(test)]
mod tests;
mod triangle;
mod vector;

pub(crate) use cg::{ConjugateGradients, Ending, Target};
pub(crate) use ldl::{Ldl, Rejected};
pub(crate) use reflections::{PACK, Pack};
pub(crate) use small_ldl::{Pivoting, SmallLdl};
pub(crate) use sparse::{Cholesky, Cliques, Lists, SINGULAR, Symmetric, Terms, Weakest};
pub(crate) use supernodal::Supernodal;
pub(crate) use triangle::Triangle;
pub(crate) use vector::{
    Pseudorandom, add_scaled, all_finite, dot, larger, norm, scale, weighted_dot,
};
