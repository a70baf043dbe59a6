//! Solving, through the public API: hard cases, settings, faults, properties and reference sets.

mod bounds;
mod common;
mod conjugate_gradient;
mod cutest;
mod degenerate;
mod faults;
mod hard_cases;
mod kinks;
mod large;
mod no_minimum;
mod properties;
mod reference;
mod settings;
mod shortcuts;
mod symmetry;
mod worked_values;
