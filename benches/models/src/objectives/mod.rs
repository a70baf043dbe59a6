//! The objectives, each in a style that a scientist might choose. None is arranged to suit optim.

mod determinant;
mod factorisation;
mod garch;
mod gaussian_process;
mod gmm;
mod least_squares;
mod log_sum_exp;
mod lstm;
mod mixture;
mod network;
mod ode;
mod poisson;
mod ridge;
mod softmax;
mod springs;
mod stencil;
