//! The logarithms of probability densities and mass functions.
//!
//! A public function checks its parameters and its support. Where differentiating the formula term
//! by term would cancel, it then calls a private one whose derivatives are written out.

mod beta;
mod counts;
mod deviance;
mod domain;
mod gamma;
mod location_scale;
mod powers;
mod student;
mod weibull;

pub use beta::ln_beta_pdf;
pub use counts::{ln_bernoulli_pmf, ln_binomial_pmf, ln_negative_binomial_pmf, ln_poisson_pmf};
pub use gamma::{ln_chi_squared_pdf, ln_exponential_pdf, ln_gamma_pdf};
pub use location_scale::{ln_laplace_pdf, ln_logistic_pdf, ln_lognormal_pdf, ln_normal_pdf};
pub use student::{ln_cauchy_pdf, ln_student_t_pdf};
pub use weibull::ln_weibull_pdf;

/// `ln √(2π)`.
const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;
