//! Local minimisation. Each module imports only from those listed before it; docs/solvers.md has the
//! reasons and the evidence.

pub(crate) mod thresholds;

mod mechanism;

pub(crate) mod limits;

pub(crate) mod failure;

pub(crate) mod state;

pub(crate) mod line_search;

mod hessian;

pub(crate) mod certify;

mod accelerate;

pub(crate) mod step;

mod profile;

pub(crate) mod options;

pub(crate) mod driver;
