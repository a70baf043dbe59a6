//! The Jacobian in forward mode, on lanes that suit the number of variables and the CPU.

use std::ops::Range;

use multiversion::multiversion;
use multiversion::target::target_cfg_f;

use super::Rows;
use crate::ad::derivative::forward::{ALWAYS_WIDE, Lanes};
use crate::ad::derivative::{Differentiation, Listed, Pooled};
use crate::ad::scalar::{Carrier, Origin, Variable};
use crate::base::size::Size;

/// Whether the count of variables may lie in `low..=high`. A constant, so that the function is
/// never compiled for a width that a fixed size cannot use.
pub(super) const fn may_have<R: Rows>(low: usize, high: usize) -> bool {
    match R::Size::FIXED {
        Some(n) => low <= n && n <= high,
        None => true,
    }
}

/// See [`Source::jacobian`](super::Source::jacobian). True only if every entry is finite.
pub(super) fn write<R: Rows>(
    rows: &R,
    x: &[f64],
    range: Range<usize>,
    columns: &mut [f64],
    mode: Differentiation,
) -> bool {
    if const { may_have::<R>(3, usize::MAX) }
        && x.len() > 2
        && mode != Differentiation::ForwardPortable
    {
        wide(rows, x, range, columns)
    } else {
        portable(rows, x, range, columns)
    }
}

#[inline(never)]
fn portable<R: Rows>(rows: &R, x: &[f64], range: Range<usize>, columns: &mut [f64]) -> bool {
    passes::<2, R>(rows, x, range, columns)
}

#[multiversion(targets("x86_64+avx2", "x86+avx2"))]
fn wide<R: Rows>(rows: &R, x: &[f64], range: Range<usize>, columns: &mut [f64]) -> bool {
    if const { ALWAYS_WIDE || target_cfg_f!(target_feature = "avx2") } {
        if const { may_have::<R>(3, 4) } && x.len() <= 4 {
            return passes::<4, R>(rows, x, range, columns);
        }
        if const { may_have::<R>(5, 8) } && x.len() <= 8 {
            return passes::<8, R>(rows, x, range, columns);
        }
        if const { may_have::<R>(9, usize::MAX) } {
            return passes::<12, R>(rows, x, range, columns);
        }
    }
    portable(rows, x, range, columns)
}

/// One pass for each `W` variables.
#[inline(always)]
fn passes<const W: usize, R: Rows>(
    rows: &R,
    x: &[f64],
    range: Range<usize>,
    columns: &mut [f64],
) -> bool
where
    Lanes<W>: Listed,
{
    let (n, height, first) = (R::Size::count(x), range.len(), range.start);
    let (mut stack, mut heap) = (R::Size::stack::<_, 0>(Variable::default()), None);
    let inputs: &mut [Variable<Lanes<W>>] = if const { R::Size::FIXED.is_some() } {
        stack.as_mut()
    } else {
        let pooled = heap.insert(Pooled::<Vec<_>>::take());
        pooled.resize(n, Variable::default());
        pooled
    };
    for (input, &value) in inputs.iter_mut().zip(&x[..n]) {
        *input = Variable::constant(value);
    }
    let (slopes, values) = columns.split_at_mut(n * height);
    let (mut start, mut total) = (0, Variable::<Lanes<W>>::default());
    loop {
        let (end, origin) = (n.min(start + W), Origin::fresh());
        inputs.iter_mut().for_each(|input| input.origin = origin);
        for (input, seed) in inputs[start..end].iter_mut().zip(&Lanes::<W>::IDENTITY) {
            input.derivatives = *seed;
        }
        let mut targets = slopes[start * height..].chunks_exact_mut(height.max(1));
        let mut targets: [&mut [f64]; W] =
            std::array::from_fn(|_| targets.next().unwrap_or_default());
        rows.run(
            inputs,
            range.clone(),
            #[inline(always)]
            |row, result| {
                total += *result;
                values[row - first] = result.value;
                for (column, slope) in targets.iter_mut().zip(result.derivatives.0) {
                    if let Some(entry) = column.get_mut(row - first) {
                        *entry = slope;
                    }
                }
            },
        );
        origin.admit(std::mem::replace(&mut total.origin, Origin::NONE));
        if end == n {
            return total.value.is_finite() && total.derivatives.is_finite();
        }
        for input in &mut inputs[start..end] {
            input.derivatives = Lanes::CONSTANT;
        }
        start = end;
    }
}
