//! Covering any number of variables with lanes of a fixed width.

use super::{Jet, Lanes};
use crate::derivative::Body;
use crate::derivative::pool::Pooled;
use crate::scalar::{Carrier, Variable};
use crate::shape::Size;

/// The inputs of one pass: on the stack where they fit, else in a pooled vector.
#[inline(always)]
fn inputs<'a, C: Carrier>(
    x: &[f64],
    stack: &'a mut [Variable<C>],
    heap: &'a mut Option<Pooled<Vec<Variable<C>>>>,
) -> &'a mut [Variable<C>] {
    if let Some(inputs) = stack.get_mut(..x.len()) {
        for (input, &value) in inputs.iter_mut().zip(x) {
            input.value = value;
        }
        return inputs;
    }
    let inputs = heap.insert(Pooled::take());
    inputs.clear();
    inputs.extend(x.iter().map(|&value| Variable::constant(value)));
    inputs
}

/// One pass for each `W` variables.
#[inline(always)]
pub(super) fn gradient<const W: usize, F: Body>(body: &F, x: &[f64], gradient: &mut [f64]) -> f64 {
    let n = F::Size::count(x);
    let (mut stack, mut heap) = (F::Size::stack::<_, W>(Variable::default()), None);
    let inputs = inputs(&x[..n], stack.as_mut(), &mut heap);
    let mut start = 0;
    loop {
        let end = n.min(start + W);
        for (input, seed) in inputs[start..end].iter_mut().zip(&Lanes::<W>::IDENTITY) {
            input.derivatives = *seed;
        }
        let result = body.run(inputs);
        for (entry, lane) in gradient[start..end].iter_mut().zip(result.derivatives.0) {
            *entry = lane;
        }
        if end == n {
            return result.value;
        }
        if !result.value.is_finite() {
            gradient[end..].fill(f64::NAN);
            return result.value;
        }
        for input in &mut inputs[start..end] {
            input.derivatives = Lanes::CONSTANT;
        }
        start = end;
    }
}

/// The variables in the lanes of one Hessian pass: two runs, the earlier one first.
#[derive(Clone, Copy)]
struct Pair {
    early: usize,
    late: usize,
    run: usize,
}

impl Pair {
    #[inline(always)]
    fn variable(self, lane: usize) -> usize {
        if lane < self.run {
            self.early + lane
        } else {
            self.late + lane - self.run
        }
    }

    #[inline(always)]
    fn next(self) -> Self {
        if self.early + self.run < self.late {
            Self {
                early: self.early + self.run,
                ..self
            }
        } else {
            Self {
                early: 0,
                late: self.late + self.run,
                ..self
            }
        }
    }
}

/// One pass for each pair of runs of `N / 2` variables, where the jet covers `N`.
#[inline(always)]
pub(super) fn hessian<const N: usize, const W: usize, const B: usize, const P: usize, F: Body>(
    body: &F,
    x: &[f64],
    gradient: &mut [f64],
    hessian: &mut [f64],
) -> f64 {
    const { assert!(N == Jet::<W, B, P>::WIDTH) };
    let n = F::Size::count(x);
    let (mut stack, mut heap) = (F::Size::stack::<_, N>(Variable::default()), None);
    let inputs = inputs(&x[..n], stack.as_mut(), &mut heap);
    let mut pair = Pair {
        early: 0,
        late: N / 2,
        run: N / 2,
    };
    loop {
        let lanes = n.min(N).min(pair.run + n - pair.late.min(n));
        for lane in 0..lanes {
            inputs[pair.variable(lane)].derivatives = Jet::<W, B, P>::seed(lane);
        }
        let result = body.run(inputs);
        for row in 0..lanes {
            let i = pair.variable(row);
            gradient[i] = result.derivatives.first(row);
            for column in 0..=row {
                let j = pair.variable(column);
                hessian[i * n + j] = result.derivatives.second(row, column);
                hessian[j * n + i] = hessian[i * n + j];
            }
        }
        if n <= N || pair.next().late >= n {
            return result.value;
        }
        if !result.value.is_finite() {
            gradient.fill(f64::NAN);
            hessian.fill(f64::NAN);
            return result.value;
        }
        for lane in 0..lanes {
            inputs[pair.variable(lane)].derivatives = Jet::CONSTANT;
        }
        pair = pair.next();
    }
}
