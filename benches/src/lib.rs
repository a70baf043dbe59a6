//! The benchmarks' objectives as optim's user writes them, and the harness that times them.

pub mod objectives;

pub use harness::*;
