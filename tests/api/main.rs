//! The attributes as a user meets them. Their output must pass these lints.

#![forbid(unsafe_code)]
#![deny(
    warnings,
    clippy::pedantic,
    missing_docs,
    unused_qualifications,
    unreachable_pub
)]
#![allow(clippy::float_cmp, reason = "the expected values are exact")]

mod crates;
mod data;
mod escapes;
mod files;
mod functions;
mod helpers;
mod leading_data;
mod lengths;
mod members;
mod outcomes;
mod shapes;
