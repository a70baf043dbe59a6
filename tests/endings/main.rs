//! How a run ends where `Ok` would be wrong: on plateaus, in endless valleys, at poles and ties, and
//! where the arithmetic gives out.

#[path = "../solving/common.rs"]
#[allow(dead_code, reason = "shared with the solving tests")]
mod common;

mod arithmetic;
mod everyday;
mod kinks;
mod minima;
mod plateaus;
mod poles;
mod ties;
mod valleys;
