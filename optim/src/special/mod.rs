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
//!
//! # Log densities
//!
//! Each `ln_*_pdf` and `ln_*_pmf` takes the observation, then the parameters. It is -∞ outside the
//! support, and NaN if a parameter is out of range or infinite. On the edge of a range, such as a
//! probability of 0, the derivatives are those from the inside.
//!
//! A count is an `f64` that holds a whole number: a fraction is outside the support. Like the result
//! of `floor`, a count has no slope, so it cannot be fitted.
//!
//! ```
//! use optim::prelude::*;
//! use optim::special::ln_poisson_pmf;
//!
//! #[objective]
//! fn nll(rate: f64, counts: &[f64]) -> f64 {
//!     counts.iter().map(|&k| -ln_poisson_pmf(k, rate)).sum()
//! }
//!
//! // The most likely rate is the mean count.
//! assert!((nll.with(&[0.0, 2.0, 7.0]).minimize(1.0)?.x - 3.0).abs() < 1e-6);
//! # Ok::<(), optim::Error>(())
//! ```

mod bessel;
mod beta;
mod density;
mod error_function;
#[doc(hidden)]
pub mod foreign;
mod gamma_family;
mod inverse;
mod logarithmic;
mod stirling;

pub use bessel::{bessel_j0, bessel_j1, sinc};
pub use beta::ln_beta;
pub use density::{
    ln_bernoulli_pmf, ln_beta_pdf, ln_binomial_pmf, ln_cauchy_pdf, ln_chi_squared_pdf,
    ln_exponential_pdf, ln_gamma_pdf, ln_laplace_pdf, ln_logistic_pdf, ln_lognormal_pdf,
    ln_negative_binomial_pmf, ln_normal_pdf, ln_poisson_pmf, ln_student_t_pdf, ln_weibull_pdf,
};
pub use error_function::{erf, erfc, ln_normal_cdf, normal_cdf};
pub use gamma_family::{digamma, gamma, ln_gamma};
pub use logarithmic::{log_sum_exp, logistic, softplus, xlogy};
