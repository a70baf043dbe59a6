//! Model code as scientists write it, each body compiled with and without the attributes.

#![allow(
    clippy::style,
    clippy::complexity,
    clippy::useless_vec,
    reason = "the bodies keep the habits of real model code, tidy or not"
)]

#[macro_use]
mod harness;
mod data;

mod engineering;
mod finance;
mod geometry;
mod inference;
mod inferred;
mod kinetics;
mod life_sciences;
mod linear_algebra;
mod mechanics;
mod methods;
mod numerics;
mod statistics;
mod structure;
