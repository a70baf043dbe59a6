//! Model code as scientists write it, each body compiled with and without the attributes.
//!
//! More cases are in `corpus_optimised` and `corpus_ndarray`, which CI builds in other ways too.

#![allow(
    clippy::style,
    clippy::complexity,
    clippy::useless_vec,
    clippy::reversed_empty_ranges,
    clippy::suspicious_arithmetic_impl,
    reason = "the bodies keep the habits of real model code, tidy or not"
)]

#[macro_use]
mod harness;
mod data;

mod complex;
mod decompositions;
mod engineering;
mod finance;
mod generics;
mod geometry;
mod habits;
mod impls;
mod inference;
mod inferred;
mod kinetics;
mod life_sciences;
mod linear_algebra;
mod methods;
mod modules;
mod numerics;
mod rotations;
mod statistics;
mod structure;
mod traits;
