//! Ways to get by with fewer Hessians or steps than the textbook methods take. Each has a switch in
//! [`Mechanism`](super::mechanism::Mechanism).

mod extrapolation;
mod frozen_hessian;
pub mod geodesic;
pub mod pattern_move;
mod perturbation;
mod second_order_term;
mod watchdog;

pub use extrapolation::Extrapolation;
pub use frozen_hessian::{Advice, FrozenHessian, Reuse};
pub use perturbation::Perturbation;
pub use second_order_term::SecondOrderTerm;
pub use watchdog::Watchdog;
