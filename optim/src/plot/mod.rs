//! Plots as SVG, for the `plot` feature.
//!
//! ```
//! use optim::plot;
//! use optim::prelude::*;
//!
//! #[model]
//! fn decay(t: f64, amplitude: f64, rate: f64) -> f64 {
//!     amplitude * (-rate * t).exp()
//! }
//!
//! let (t, y) = ([0.0, 1.0, 2.0, 3.0], [8.1, 3.9, 2.1, 0.9]);
//! let fit = decay.fit(&t, &y, [1.0, 1.0])?;
//! let svg = plot::fit(decay, &fit, &t, &y)?.x_label("time (s)").svg();
//! assert!(svg.contains("time (s)"));
//! # Ok::<(), optim::Error>(())
//! ```

mod axis;
mod contours;
mod figure;
mod fitted;
mod render;
mod search;
mod trace;

pub use contours::path;
pub use figure::Plot;
pub use fitted::fit;
pub use search::line_search;
pub use trace::{Trace, convergence};
