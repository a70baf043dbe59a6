//! What the variables are called, for reports, errors and settings by name.

/// The names of a function's variables, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Names {
    /// `x[0]`, `x[1]` and so on, spelled only on demand: there may be millions.
    Indexed(String),
    /// One name each, such as `mu`, `peak.width` or `rates[2]`.
    Listed(Vec<String>),
}

impl Names {
    pub fn get(&self, index: usize) -> String {
        match self {
            Self::Indexed(stem) => format!("{stem}[{index}]"),
            Self::Listed(names) => names[index].clone(),
        }
    }
}
