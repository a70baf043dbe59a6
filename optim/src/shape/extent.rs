//! How much a type says about the number of its variables.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Fixed(usize),
    /// `base` variables, and `step` more for each item of one list, whose length follows from the total.
    OneList {
        base: usize,
        step: usize,
    },
    /// Only a [`Layout`](super::Layout) can tell.
    Free,
}

impl Extent {
    /// Of a list of numbers.
    pub(crate) const COLUMN: Self = Self::Fixed(1).list();

    /// Of this shape followed by another.
    pub const fn and(self, next: Self) -> Self {
        match (self, next) {
            (Self::Fixed(first), Self::Fixed(second)) => Self::Fixed(first + second),
            (Self::Fixed(count), Self::OneList { base, step })
            | (Self::OneList { base, step }, Self::Fixed(count)) => Self::OneList {
                base: base + count,
                step,
            },
            _ => Self::Free,
        }
    }

    pub(super) const fn array(self, length: usize) -> Self {
        match (self, length) {
            (Self::Fixed(count), _) => Self::Fixed(count * length),
            (_, 0) => Self::Fixed(0),
            (_, 1) => self,
            _ => Self::Free,
        }
    }

    pub(super) const fn list(self) -> Self {
        match self {
            Self::Fixed(step @ 1..) => Self::OneList { base: 0, step },
            _ => Self::Free,
        }
    }

    pub const fn is_fixed(self) -> bool {
        matches!(self, Self::Fixed(_))
    }

    pub(crate) const fn is_free(self) -> bool {
        matches!(self, Self::Free)
    }

    /// The number of variables if that is fixed, or else zero.
    pub const fn fixed_count(self) -> usize {
        match self {
            Self::Fixed(count) => count,
            _ => 0,
        }
    }

    /// Whether some value of the shape may have `count` variables.
    #[inline]
    pub(crate) const fn admits(self, count: usize) -> bool {
        match self {
            Self::Fixed(fixed) => count == fixed,
            Self::OneList { base, step } => count >= base && (count - base).is_multiple_of(step),
            Self::Free => true,
        }
    }

    /// The counts that it admits, to end a sentence.
    pub(crate) fn counts(self) -> String {
        match self {
            Self::Fixed(count) => count.to_string(),
            Self::OneList { base: 0, step } => format!("a multiple of {step}"),
            Self::OneList { base, step: 1 } => format!("at least {base}"),
            Self::OneList { base, step } => format!("{base} more than a multiple of {step}"),
            Self::Free => "any number".into(),
        }
    }
}
