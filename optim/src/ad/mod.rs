//! Automatic differentiation: the variable and its rules, the modes, and what rewritten bodies call.

pub(crate) mod derivative;
pub(crate) mod lift;
pub(crate) mod matrix;
pub(crate) mod scalar;
pub(crate) mod sum;
