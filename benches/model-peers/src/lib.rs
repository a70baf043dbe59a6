//! Each model's seeded data, its start, and its gradient by hand.
//!
//! Variables are one flat list, in the order in which the model's objective declares them.

pub mod determinant;
pub mod factorisation;
pub mod garch;
pub mod gaussian_process;
pub mod gmm;
pub mod least_squares;
pub mod log_sum_exp;
pub mod lstm;
pub mod mixture;
pub mod network;
pub mod ode;
pub mod poisson;
mod random;
pub mod ridge;
pub mod softmax;
pub mod springs;
pub mod stencil;
mod vector;

pub use random::Random;

/// One objective at one size.
pub trait Model {
    /// The name in the tables, and in `jax_models.py`.
    const NAME: &str;

    /// Makes the data, which is the same every time.
    fn generate() -> Self;

    /// Where solves start.
    fn start(&self) -> Vec<f64>;

    /// Writes the gradient, and returns the value.
    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64;

    /// The keyword arguments of the model's function in `jax_models.py`.
    fn data(&self) -> serde_json::Value;
}
