//! Forward mode: picks the lanes for the number of variables and for the CPU.

mod direction;
mod jet;
mod lanes;
mod passes;

pub use direction::Directional;
pub(crate) use direction::directional;
use jet::Jet;
pub(crate) use lanes::Lanes;
use multiversion::multiversion;
use multiversion::target::target_cfg_f;

use super::{Body, Differentiation};
use crate::shape::Size;

/// Whether wide lanes pay without AVX. Where they do not, leaving them out halves the user's build.
const ALWAYS_WIDE: bool = !cfg!(any(target_arch = "x86", target_arch = "x86_64"));

/// Whether the count of variables may lie in `low..=high`. A constant, so that the compiler never
/// instantiates the function for a width that a fixed size cannot use.
const fn may_have<F: Body>(low: usize, high: usize) -> bool {
    match F::Size::FIXED {
        Some(n) => low <= n && n <= high,
        None => true,
    }
}

/// Returns `$pass` if the count of variables is in the range.
macro_rules! for_counts {
    ($n:ident in $low:literal..=$high:expr => $pass:expr) => {
        if const { may_have::<F>($low, $high) } {
            if $n <= $high {
                return $pass;
            }
        }
    };
}

#[inline(always)]
pub(super) fn gradient<F: Body>(
    body: &F,
    x: &[f64],
    gradient: &mut [f64],
    mode: Differentiation,
) -> f64 {
    if const { may_have::<F>(3, usize::MAX) }
        && x.len() > 2
        && mode != Differentiation::ForwardPortable
    {
        wide_gradient(body, x, gradient)
    } else {
        portable_gradient(body, x, gradient)
    }
}

#[inline]
fn portable_gradient<F: Body>(body: &F, x: &[f64], gradient: &mut [f64]) -> f64 {
    passes::gradient::<2, F>(body, x, gradient)
}

#[multiversion(targets("x86_64+avx2", "x86+avx2"))]
fn wide_gradient<F: Body>(body: &F, x: &[f64], gradient: &mut [f64]) -> f64 {
    if const { ALWAYS_WIDE || target_cfg_f!(target_feature = "avx2") } {
        let n = x.len();
        for_counts!(n in 3..=4 => passes::gradient::<4, F>(body, x, gradient));
        for_counts!(n in 5..=8 => passes::gradient::<8, F>(body, x, gradient));
        if const { may_have::<F>(9, usize::MAX) } {
            return passes::gradient::<16, F>(body, x, gradient);
        }
    }
    portable_gradient(body, x, gradient)
}

#[inline(always)]
pub(super) fn hessian<F: Body>(
    body: &F,
    x: &[f64],
    gradient: &mut [f64],
    hessian: &mut [f64],
    mode: Differentiation,
) -> f64 {
    if const { may_have::<F>(3, usize::MAX) }
        && x.len() > 2
        && mode != Differentiation::ForwardPortable
    {
        wide_hessian(body, x, gradient, hessian)
    } else {
        portable_hessian(body, x, gradient, hessian)
    }
}

#[inline]
fn portable_hessian<F: Body>(
    body: &F,
    x: &[f64],
    gradient: &mut [f64],
    hessian: &mut [f64],
) -> f64 {
    passes::hessian::<2, 2, 1, 2, F>(body, x, gradient, hessian)
}

#[multiversion(targets("x86_64+avx2", "x86+avx2"))]
fn wide_hessian<F: Body>(body: &F, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
    if const { ALWAYS_WIDE || target_cfg_f!(target_feature = "avx2") } {
        let n = x.len();
        for_counts!(n in 3..=4 => passes::hessian::<4, 4, 1, 4, F>(body, x, gradient, hessian));
        if const { may_have::<F>(5, usize::MAX) } {
            return passes::hessian::<8, 4, 2, 12, F>(body, x, gradient, hessian);
        }
    }
    portable_hessian(body, x, gradient, hessian)
}
