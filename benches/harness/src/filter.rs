//! The command line's choice of rows.

use std::ops::RangeInclusive;

/// Words and sizes, as in `chained hessian 8 16` or `peaks 2..30`.
///
/// A row is chosen if its label holds every word, and its size is one of the sizes.
#[derive(Default)]
pub struct Filter {
    words: Vec<String>,
    sizes: Vec<RangeInclusive<usize>>,
}

impl Filter {
    /// Reads the program's arguments.
    pub fn from_arguments() -> Self {
        let mut filter = Self::default();
        for argument in std::env::args().skip(1) {
            let (low, high) = argument.split_once("..").unwrap_or((&argument, &argument));
            match (low.parse(), high.parse()) {
                (Ok(low), Ok(high)) => filter.sizes.push(low..=high),
                _ => filter.words.push(argument.to_lowercase()),
            }
        }
        filter
    }

    /// Whether to run the row with this label and size.
    pub fn chooses(&self, label: &str, size: usize) -> bool {
        let label = label.to_lowercase();
        self.words.iter().all(|word| label.contains(word))
            && (self.sizes.is_empty() || self.sizes.iter().any(|sizes| sizes.contains(&size)))
    }
}
