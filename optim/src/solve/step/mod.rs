//! The methods, one in each file.
//!
//! To add one, write its file and give it a line in the table below. The file holds a public struct
//! that implements [`Algorithm`]; `conjugate_gradient.rs` is a whole example.

mod automatic;
mod damped_step;
mod dense_marquardt;
mod gradient_steps;
mod interface;
mod levenberg_marquardt;
mod marquardt_rules;
mod newton_steps;
mod normal_model;
mod sparse_check;
mod sparse_marquardt;
mod sparse_perturbation;
mod table;

pub use bfgs::fallback;
pub use interface::{Algorithm, Outlook, Plan, Restart, Step, Stepper};
pub use levenberg_marquardt::{LevenbergMarquardt, NAME as LEVENBERG_MARQUARDT};
pub use newton_steps::NewtonSteps;

use super::hessian::Modification;

// Stored settings number these in order, so a new one goes last.
table::methods! {
    newton::Newton(modification: Modification);
    newton_cg::NewtonCg;
    bfgs::Bfgs;
    lbfgs::Lbfgs { history: usize };
    steepest_descent::SteepestDescent;
    conjugate_gradient::ConjugateGradient;
}
