//! Minimise plain `f64` functions with exact derivatives.

mod bounds;
mod driver;
mod envelope;
mod error;
mod evaluator;
mod linalg;
mod line_search;
mod method;
mod minimum;
mod names;
mod settings;

pub use bounds::{ActiveBound, Bound, Interval, Selector, Side};
pub use driver::{Iteration, Phase};
pub use error::{Error, ErrorKind};
pub use line_search::{LineSearch, Sample, Step};
pub use method::{Bfgs, Lbfgs, Method, Newton, NewtonCg, SteepestDescent};
pub use minimum::{Minimum, Stop};
pub use {nalgebra, num_dual};
