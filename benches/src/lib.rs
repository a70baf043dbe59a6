//! The benchmarks' objectives as optim's user writes them, and the harness that times them.

mod memory;
pub mod objectives;

pub use harness::*;
pub use memory::memory;
