//! Whole models as a scientist writes them: gradients beside code by hand and JAX, and solves beside
//! basin with the gradients by hand.
//!
//! Arguments choose the table and the rows: `models gradient`, `models solve springs`, or
//! `models gradbench`. JAX runs in the Python that `PYTHON` names, by default `python3`.

mod gradients;
mod jax;
mod objectives;
mod posed;
mod solves;

use std::process::ExitCode;

use harness::Filter;
use model_peers::{
    determinant::Determinant, factorisation::Factorisation, garch::Garch,
    gaussian_process::GaussianProcess, gmm::Gmm, least_squares::LeastSquares,
    log_sum_exp::LogSumExp, lstm::Lstm, mixture::Mixture, network::Network, ode::Ode,
    poisson::Poisson, ridge::Ridge, softmax::Softmax, springs::Springs, stencil::Stencil,
};

use gradients::Gradients;
use solves::Solves;

fn main() -> ExitCode {
    let filter = Filter::from_arguments();

    let mut gradients = Gradients::new(&filter);
    gradients.run::<Poisson>();
    gradients.run::<Factorisation>();
    gradients.run::<GaussianProcess>();
    gradients.run::<Stencil>();
    gradients.run::<Ridge>();
    gradients.run::<Springs>();
    gradients.run::<Mixture>();
    gradients.run::<Network>();
    gradients.run::<Garch>();
    gradients.run::<Softmax>();
    gradients.run::<LeastSquares>();
    gradients.run::<LogSumExp>();
    gradients.run::<Ode>();
    gradients.run::<Determinant>();
    gradients.run::<Gmm>();
    gradients.run::<Lstm>();
    let mut failures = gradients.finish();

    // Of the others, `llsq` is singular to working precision and the rest have no minimum.
    let mut solves = Solves::new(&filter);
    solves.run::<Poisson>();
    solves.run::<Factorisation>();
    solves.run::<GaussianProcess>();
    solves.run::<Stencil>();
    solves.run::<Ridge>();
    solves.run::<Springs>();
    solves.run::<Mixture>();
    solves.run::<Network>();
    solves.run::<Garch>();
    solves.run::<Softmax>();
    solves.run::<Gmm>();
    failures.extend(solves.finish());

    if failures.is_empty() {
        return ExitCode::SUCCESS;
    }
    println!("\n**These checks failed (the means leave out rows with no time)**:\n");
    for failure in &failures {
        println!("- {failure}");
    }
    ExitCode::FAILURE
}
