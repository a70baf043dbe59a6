//! Least squares and uncertainty, through the public API.

mod bad_input;
mod common;
mod coverage;
mod degenerate;
mod fits;
mod jacobians;
mod lengths;
mod likelihoods;
mod mismatches;
mod outcomes;
mod reference;
mod report;
mod settings;
mod sparse;
mod statistics;
