//! Forward mode: picks the lanes for the number of variables and for the CPU.
//!
//! Each width compiles the user's function once more. A fixed size compiles only the width that
//! fits it, so it has more to choose from than a slice has.

mod direction;
mod jet;
mod lanes;
mod passes;

pub use direction::Directional;
pub(crate) use direction::{along, directional};
use jet::Jet;
pub(crate) use lanes::Lanes;
use multiversion::multiversion;
use multiversion::target::target_cfg_f;
pub(super) use passes::{Outcome, Output};
use passes::{Pass, Seeds};

use super::{Body, Differentiation};
use crate::scalar::{Carrier, Variable};
use crate::shape::Size;

/// Whether wide lanes pay without AVX. Where they do not, leaving them out halves the user's build.
pub(super) const ALWAYS_WIDE: bool = !cfg!(any(target_arch = "x86", target_arch = "x86_64"));

#[inline(always)]
fn has_wide_lanes() -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return std::arch::is_x86_feature_detected!("avx2");
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    return true;
}

/// Defines one order of derivatives from its carriers, each with the most variables it covers.
macro_rules! order {
    (
        $name:ident: narrow $Narrow:ty, widest $Widest:ty = $widest:literal,
        fixed { $($low:literal..=$high:literal => $Fixed:ty,)* }
        slice { 4 => $Small:ty, $($most:literal => $Slice:ty,)* }
    ) => {
        #[inline(always)]
        pub(super) fn $name<F: Body>(body: &F, x: &[f64], output: &mut Output, mode: Differentiation) -> Outcome {
            let x = &x[..F::Size::count(x)];
            if const { matches!(F::Size::FIXED, Some(..=2)) } {
                passes::one::<$Narrow, 2>(&mut Seeds::default(), #[inline(always)] |x| body.run(x), x, output)
            } else if const { F::Size::FIXED.is_none() } && x.len() == 2 {
                on_a_pair::<$Narrow, F>(body, [x[0], x[1]], output)
            } else if mode == Differentiation::ForwardPortable || !has_wide_lanes() {
                in_chunks::<$Narrow, 2, F>(&|x| body.run(x), x, output)
            }
            $(else if const { matches!(F::Size::FIXED, Some($low..=$high)) } {
                on_the_stack::<$Fixed, $high, F>(body, x, output)
            })*
            else if const { F::Size::FIXED.is_none() } {
                if x.len() <= 4 {
                    return on_the_stack::<$Small, 4, F>(body, x, output);
                }
                $(if x.len() <= $most {
                    return passes::pooled::<$Slice, $most>(&|x| run_wide(body, x), x, output);
                })*
                passes::pooled::<$Widest, $widest>(&|x| run_wide(body, x), x, output)
            } else {
                in_chunks::<$Widest, $widest, F>(&|x| run_wide(body, x), x, output)
            }
        }
    };
}

order! {
    gradient: narrow Lanes<2>, widest Lanes<32> = 32,
    fixed {
        3..=4 => Lanes<4>,
        5..=8 => Lanes<8>,
        9..=12 => Lanes<12>,
        13..=16 => Lanes<16>,
        17..=20 => Lanes<20>,
        21..=24 => Lanes<24>,
        25..=32 => Lanes<32>,
    }
    slice { 4 => Lanes<4>, 8 => Lanes<8>, 16 => Lanes<16>, }
}

order! {
    hessian: narrow Jet<2, 1, 2>, widest Jet<4, 2, 12> = 8,
    fixed {
        3..=4 => Jet<4, 1, 4>,
        5..=5 => Jet<4, 2, 6>,
        6..=6 => Jet<4, 2, 8>,
        7..=8 => Jet<4, 2, 12>,
    }
    slice { 4 => Jet<4, 1, 4>, }
}

#[inline(always)]
fn in_chunks<C: Pass<N>, const N: usize, F: Body>(
    run: &dyn Fn(&[Variable<C>]) -> Variable<C>,
    x: &[f64],
    output: &mut Output,
) -> Outcome {
    #[inline(never)]
    fn fixed<C: Pass<N>, const N: usize, S: Size>(
        run: &dyn Fn(&[Variable<C>]) -> Variable<C>,
        x: &[f64],
        output: &mut Output,
    ) -> Outcome {
        passes::many::<C, N>(
            S::stack::<_, 0>(Variable::default()).as_mut(),
            run,
            x,
            output,
        )
    }
    if const { F::Size::FIXED.is_some() } {
        fixed::<C, N, F::Size>(run, x, output)
    } else {
        passes::pooled::<C, N>(run, x, output)
    }
}

/// With two variables the function is so cheap that it pays to compile it for that length.
#[inline]
fn on_a_pair<C: Pass<2>, F: Body>(body: &F, x: [f64; 2], output: &mut Output) -> Outcome {
    passes::one::<C, 2>(
        &mut Seeds::default(),
        #[inline(always)]
        |x| body.run(x),
        &x,
        output,
    )
}

#[multiversion(targets("x86_64+avx2", "x86+avx2"))]
fn run_wide<C: Carrier, F: Body>(body: &F, x: &[Variable<C>]) -> Variable<C> {
    if const { ALWAYS_WIDE || target_cfg_f!(target_feature = "avx2") } {
        body.run(x)
    } else {
        unreachable!("the CPU was checked")
    }
}

#[multiversion(targets("x86_64+avx2", "x86+avx2"))]
fn on_the_stack<C: Pass<N>, const N: usize, F: Body>(
    body: &F,
    x: &[f64],
    output: &mut Output,
) -> Outcome {
    if const { ALWAYS_WIDE || target_cfg_f!(target_feature = "avx2") } {
        passes::one::<C, N>(
            &mut Seeds::default(),
            #[inline(always)]
            |x| body.run(x),
            &x[..F::Size::count(x)],
            output,
        )
    } else {
        unreachable!("the CPU was checked")
    }
}
