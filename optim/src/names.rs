//! What the variables are called, for reports, errors and settings by name.

#![allow(missing_docs, reason = "public only for the attributes' output")]

/// The names of a function's variables, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Names {
    /// `x[0]`, `x[1]` and so on, spelled only on demand: there may be millions.
    Indexed(String),
    /// One name each, such as `mu`, `peak.width` or `rates[2]`.
    Listed(Vec<String>),
}

/// Builds the names when a message needs them, so that a plain solve allocates none.
pub(crate) type NameSource = fn() -> Names;

/// The names that a result keeps.
#[derive(Clone, Debug)]
pub(crate) enum Naming {
    Function(NameSource),
    #[cfg(feature = "serde")]
    Stored(Names),
}

impl From<NameSource> for Naming {
    fn from(source: NameSource) -> Self {
        Self::Function(source)
    }
}

impl Naming {
    pub fn names(&self) -> Names {
        match self {
            Self::Function(source) => source(),
            #[cfg(feature = "serde")]
            Self::Stored(names) => names.clone(),
        }
    }
}

/// How many variables a message or a report lists before it abbreviates.
pub(crate) const LISTED: usize = 12;

impl Names {
    pub fn get(&self, index: usize) -> String {
        match self {
            Self::Indexed(stem) => format!("{stem}[{index}]"),
            Self::Listed(names) => names[index].clone(),
        }
    }

    /// The positions of the variable called `name`, or of all in the array or struct so called.
    pub fn find(&self, name: &str, dimension: usize) -> Vec<usize> {
        match self {
            Self::Indexed(stem) if stem == name => (0..dimension).collect(),
            Self::Indexed(stem) => subscript(name, stem)
                .filter(|&index| index < dimension)
                .into_iter()
                .collect(),
            Self::Listed(names) => (0..names.len())
                .filter(|&index| {
                    let rest = names[index].strip_prefix(name);
                    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
                })
                .collect(),
        }
    }

    /// All the names, abbreviated to fit in a sentence.
    pub fn summary(&self, dimension: usize) -> String {
        if dimension > LISTED {
            return format!("`{}` to `{}`", self.get(0), self.get(dimension - 1));
        }
        let quoted: Vec<_> = (0..dimension)
            .map(|index| format!("`{}`", self.get(index)))
            .collect();
        quoted.join(", ")
    }
}

/// The 3 of `stem[3]`.
fn subscript(name: &str, stem: &str) -> Option<usize> {
    let digits = name.strip_prefix(stem)?.strip_prefix('[')?;
    digits.strip_suffix(']')?.parse().ok()
}
