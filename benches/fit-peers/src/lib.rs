//! NIST's regression problems with hand-written Jacobians, set up for other crates' solvers.

mod models;
mod solvers;

pub use models::solver_for;
pub use solvers::{Data, Peer, Solver};
