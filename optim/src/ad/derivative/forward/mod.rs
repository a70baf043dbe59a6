//! Forward mode: picks the lanes for the number of variables and for the CPU.
//!
//! Each width compiles the user's function once more. A fixed size compiles only the width that
//! fits it, so it has more to choose from than a slice has.

mod direction;
mod jet;
mod lanes;
mod passes;

pub use direction::Directional;
pub(crate) use direction::inputs_along;
pub(super) use jet::Jet;
pub(crate) use lanes::Lanes;
use multiversion::multiversion;
use multiversion::target::target_cfg_f;
use passes::{Compiled, ErasedBody, Pass, Seeds};
pub(super) use passes::{Outcome, Output};

use super::{Body, Differentiation, Listed, Pooled};
use crate::ad::scalar::{Origin, Variable};
use crate::base::size::Size;

/// Whether wide lanes pay without AVX. Where they do not, leaving them out halves the user's build.
pub(super) const ALWAYS_WIDE: bool = !cfg!(any(target_arch = "x86", target_arch = "x86_64"));

/// A debug build vectorises nothing, so one wide width serves it. The bits are the same.
const OPTIMISED: bool = !cfg!(debug_assertions);

#[hot]
fn has_wide_lanes() -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return std::arch::is_x86_feature_detected!("avx2");
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    return true;
}

/// Defines one order of derivatives from its carriers, each with the number of variables it is for.
///
/// - `inline` ones run on any CPU with no dispatch, which would show beside so cheap a function. A
///   slice of that length is compiled as an array would be.
/// - `small` ones are for fixed sizes, and are seeded on the stack.
/// - `fixed` and `slice` ones are for more variables, and `widest` for as many passes as it takes.
///
/// Each order is a module of its own, so that the two compile in parallel.
macro_rules! order {
    (
        $name:ident: narrow $Narrow:ty, debug $Debug:ty, widest $Widest:ty,
        inline { $($length:literal => $Inline:ty,)* }
        small { $($fewest:literal..=$count:literal => $Small:ty,)* }
        fixed { $($low:literal..=$high:literal => $Fixed:ty,)* }
        slice { $($Slice:ty),* }
    ) => {
        pub(super) mod $name {
            use super::*;

            #[hot]
            pub fn evaluate<F: Body>(body: &F, x: &[f64], output: &mut Output, mode: Differentiation) -> Outcome {
                let x = &x[..F::Size::count(x)];
                if const { matches!(F::Size::FIXED, Some(..2)) } {
                    inline::<$Narrow, 2, F>(body, x, output)
                } $(else if const { matches!(F::Size::FIXED, Some($length)) || (OPTIMISED && F::Size::FIXED.is_none()) } && x.len() == $length {
                    inline::<$Inline, $length, F>(body, &x[..$length], output)
                })* else if const { $(matches!(F::Size::FIXED, Some($length)))||* } {
                    unreachable!("the length is the fixed one")
                } else if mode == Differentiation::ForwardPortable || !has_wide_lanes() {
                    in_chunks::<$Narrow, F::Size>(&|x| body.run(x), x, output)
                } else if const { !OPTIMISED } {
                    in_chunks::<$Debug, F::Size>(&|x| wide(body, x), x, output)
                } $(else if const { matches!(F::Size::FIXED, Some($fewest..=$count)) } {
                    on_the_stack::<$Small, $count, F>(body, x, output)
                })* $(else if const { matches!(F::Size::FIXED, Some($low..=$high)) } {
                    <$Fixed>::one(&|x| wide(body, x), x, output)
                })* $(else if const { F::Size::FIXED.is_none() } && x.len() <= <$Slice>::WIDTH {
                    <$Slice>::one(&|x| wide(body, x), x, output)
                })* else {
                    in_chunks::<$Widest, F::Size>(&|x| wide(body, x), x, output)
                }
            }

            #[hot]
            fn inline<C: Pass<N> + Listed, const N: usize, F: Body>(body: &F, x: &[f64], output: &mut Output) -> Outcome {
                passes::one::<C, N>(&mut Seeds::default(), #[inline(always)] |x| body.run(x), x, Origin::at(x), output)
            }

            #[multiversion(targets("x86_64+avx2", "x86+avx2"))]
            fn wide<C: Listed, F: Body>(body: &F, x: &[Variable<C>]) -> Variable<C> {
                if const { ALWAYS_WIDE || target_cfg_f!(target_feature = "avx2") } {
                    body.run(x)
                } else {
                    unreachable!("the CPU was checked")
                }
            }

            #[multiversion(targets("x86_64+avx2", "x86+avx2"))]
            fn on_the_stack<C: Pass<N> + Listed, const N: usize, F: Body>(body: &F, x: &[f64], output: &mut Output) -> Outcome {
                if const { ALWAYS_WIDE || target_cfg_f!(target_feature = "avx2") } {
                    inline::<C, N, F>(body, &x[..F::Size::count(x)], output)
                } else {
                    unreachable!("the CPU was checked")
                }
            }
        }
    };
}

order! {
    gradient: narrow Lanes<2>, debug Lanes<8>, widest Lanes<20>,
    inline {
        2 => Lanes<2>,
        3 => Lanes<3>,
        4 => Lanes<4>,
    }
    small {
        5..=8 => Lanes<8>,
    }
    fixed {
        9..=12 => Lanes<12>,
        13..=16 => Lanes<16>,
    }
    slice { Lanes<8>, Lanes<12> }
}

order! {
    hessian: narrow Jet<2, 1, 2>, debug Jet<4, 1, 4>, widest Jet<4, 2, 12>,
    inline {
        2 => Jet<2, 1, 2>,
    }
    small {
        3..=4 => Jet<4, 1, 4>,
    }
    fixed {
        5..=5 => Jet<4, 2, 6>,
        6..=6 => Jet<4, 2, 8>,
    }
    slice { Jet<4, 1, 4> }
}

/// In as many passes as it takes. A fixed size never uses the heap.
#[hot]
fn in_chunks<C: Compiled, S: Size>(run: ErasedBody<C>, x: &[f64], output: &mut Output) -> Outcome {
    // Out of line, so that other paths do not reserve its stack.
    #[inline(never)]
    fn many<C: Compiled, S: Size>(run: ErasedBody<C>, x: &[f64], output: &mut Output) -> Outcome {
        if const { S::FIXED.is_some() } {
            C::many(
                S::stack::<_, 0>(Variable::default()).as_mut(),
                run,
                x,
                output,
            )
        } else {
            let mut inputs = Pooled::<Vec<Variable<C>>>::take();
            inputs.resize(x.len(), Variable::default());
            C::many(&mut inputs, run, x, output)
        }
    }
    if x.len() <= C::WIDTH {
        C::one(run, x, output)
    } else {
        many::<C, S>(run, x, output)
    }
}
