//! The way from a variable to a plain number that `RealField` demands, and that types cannot close.

use std::cell::Cell;

use super::Variable;

thread_local! {
    static IS_PERMITTED: Cell<bool> = const { Cell::new(false) };
}

/// # Panics
///
/// If that would drop a derivative.
pub(super) fn converted<C>(variable: &Variable<C>) -> f64 {
    assert!(
        !variable.origin.varies() || IS_PERMITTED.get(),
        "a variable is converted to a plain number, as by nalgebra's `try_convert` or `try_cast`, so \
         its derivative would be lost; keep it in its own type, or drop the derivative on purpose with \
         `optim::constant(..)`. If generic code takes a matrix exponential here, add `#[differentiable]` \
         to it"
    );
    variable.value
}

/// For a call of generic code in which only nalgebra's matrix exponential converts, to choose its degree.
pub struct ConversionPermit {
    outer: bool,
}

impl ConversionPermit {
    pub fn begin() -> Self {
        let outer = IS_PERMITTED.replace(true);
        Self { outer }
    }

    pub fn end<T>(self, result: T) -> T {
        result
    }
}

impl Drop for ConversionPermit {
    fn drop(&mut self) {
        IS_PERMITTED.set(self.outer);
    }
}
