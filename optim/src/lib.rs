//! Minimise plain `f64` functions with exact derivatives.

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod bounds;
mod derivative;
mod driver;
mod envelope;
mod error;
mod evaluator;
mod lift;
mod linalg;
mod line_search;
mod method;
mod minimum;
mod names;
pub mod prelude;
mod problem;
mod scalar;
mod settings;
mod shape;
pub mod special;
mod summation;

// The attributes' output names this crate, here as anywhere.
extern crate self as optim;

pub use bounds::{ActiveBound, Bound, Interval, Selector, Side};
pub use derivative::{Differentiation, Directional};
pub use driver::{Iteration, Phase};
pub use error::{Error, ErrorKind};
pub use lift::constant;
pub use line_search::{LineSearch, Sample, Step};
pub use method::{Bfgs, Lbfgs, Method, Newton, NewtonCg, SteepestDescent};
pub use minimum::{Minimum, Stop};
#[cfg(feature = "sparse")]
pub use nalgebra_sparse;
pub use optim_macros::{Parameters, differentiable, objective};
pub use problem::{
    Configure, Differentiate, Observe, Observed, Problem, Reaction, Solve, Unobserved,
};
pub use scalar::Derivatives;
pub use shape::{Parameters, Point};
pub use summation::sum;
pub use {nalgebra, num_dual};
