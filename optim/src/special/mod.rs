//! Special functions that take plain numbers and variables alike.
//!
//! Their first and second derivatives keep about 13 digits across each domain, tails included.
//!
//! ```
//! use optim::prelude::*;
//! use optim::special::ln_gamma;
//!
//! /// The negative log-likelihood of a gamma distribution's shape, at unit scale.
//! #[objective]
//! fn nll(shape: f64, sample: &[f64]) -> f64 {
//!     sample.iter().map(|x| ln_gamma(shape) + x - (shape - 1.0) * x.ln()).sum()
//! }
//!
//! // The slope is ψ(1), which is minus Euler's constant.
//! assert!((nll.with(&[1.0]).gradient(1.0)[0] + 0.577_215_664_901_532_9).abs() < 1e-15);
//! ```

mod bessel;
mod beta;
mod error_function;
mod gamma_family;
mod logarithmic;
mod stirling;

pub use bessel::{bessel_j0, bessel_j1, sinc};
pub use beta::ln_beta;
pub use error_function::{erf, erfc, ln_normal_cdf, normal_cdf};
pub use gamma_family::{digamma, gamma, ln_gamma};
pub use logarithmic::{log_sum_exp, logistic, softplus, xlogy};
