//! The shapes that variables come in, and their flat form.

#![allow(missing_docs, reason = "public only for the attributes' output")]

#[cfg(feature = "ndarray")]
mod arrays;
mod parameters;
mod point;
mod series;
mod size;

pub use parameters::{Flat, Gather, Parameters, listed_names, member_name, with_vec, with_vector};
pub use point::{Point, Shape};
pub use series::{Screen, ScreenOther, Series};
pub use size::Size;
