//! The optional features `serde`, `plot`, `progress` and `ndarray`.

#[cfg(feature = "ndarray")]
mod arrays;
#[cfg(feature = "plot")]
mod plots;
#[cfg(feature = "progress")]
mod progress;
#[cfg(feature = "serde")]
mod stored;
