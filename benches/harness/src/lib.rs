//! Times contenders side by side, and prints the results as Markdown.

mod filter;
mod report;
mod timing;

pub use filter::Filter;
pub use report::{Ratios, Table, ratio, time};
pub use timing::{Contender, Times, race};
