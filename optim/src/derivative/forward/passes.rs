//! Seeding the lanes and reading them back, for any number of variables.

use super::{Jet, Lanes};
use crate::derivative::Pooled;
use crate::scalar::{Carrier, Variable};

/// A value, and whether every derivative that came with it is finite.
#[derive(Clone, Copy)]
pub(in crate::derivative) struct Outcome {
    pub value: f64,
    pub finite: bool,
}

/// Where the derivatives go. `hessian` is empty for a gradient alone.
pub(in crate::derivative) struct Output<'a> {
    pub gradient: &'a mut [f64],
    pub hessian: &'a mut [f64],
}

/// A forward carrier that covers `N` variables in a pass.
pub(super) trait Pass<const N: usize>: Carrier {
    /// The variable in each lane, at zero.
    const SEEDS: [Variable<Self>; N];

    /// Which variables the first pass of many covers.
    const FIRST: Cover;

    fn is_finite(&self) -> bool;

    fn write(&self, cover: Cover, n: usize, output: &mut Output);

    fn next(cover: Cover) -> Cover;
}

/// The variables in the lanes of one pass: `run` of them from `early`, and the rest from `late`.
#[derive(Clone, Copy)]
pub(super) struct Cover {
    early: usize,
    late: usize,
    run: usize,
}

impl Cover {
    const ALL: Self = Self {
        early: 0,
        late: 0,
        run: 0,
    };

    #[inline(always)]
    fn variable(self, lane: usize) -> usize {
        if lane < self.run {
            self.early + lane
        } else {
            self.late + lane - self.run
        }
    }
}

/// One pass for each `W` variables.
impl<const W: usize> Pass<W> for Lanes<W> {
    const SEEDS: [Variable<Self>; W] = {
        let mut seeds = [Variable::constant(0.0); W];
        let mut lane = 0;
        while lane < W {
            seeds[lane].derivatives = Self::IDENTITY[lane];
            lane += 1;
        }
        seeds
    };
    const FIRST: Cover = Cover::ALL;

    #[inline(always)]
    fn is_finite(&self) -> bool {
        Lanes::is_finite(self)
    }

    #[inline(always)]
    fn write(&self, cover: Cover, n: usize, output: &mut Output) {
        let entries = &mut output.gradient[cover.late..n];
        // A loop to `W` is unrolled, where one to `n` would become a call.
        for lane in 0..W {
            if let Some(entry) = entries.get_mut(lane) {
                *entry = self.0[lane];
            }
        }
    }

    fn next(cover: Cover) -> Cover {
        Cover {
            late: cover.late + W,
            ..cover
        }
    }
}

/// One pass for each pair of runs of `N / 2` variables.
impl<const N: usize, const W: usize, const B: usize, const P: usize> Pass<N> for Jet<W, B, P> {
    const SEEDS: [Variable<Self>; N] = {
        assert!(N == Self::WIDTH);
        let mut seeds = [Variable::constant(0.0); N];
        let mut lane = 0;
        while lane < N {
            seeds[lane].derivatives = Self::seed(lane);
            lane += 1;
        }
        seeds
    };
    const FIRST: Cover = Cover {
        early: 0,
        late: N / 2,
        run: N / 2,
    };

    #[inline(always)]
    fn is_finite(&self) -> bool {
        Jet::is_finite(self)
    }

    #[inline(always)]
    fn write(&self, cover: Cover, n: usize, output: &mut Output) {
        for row in 0..N {
            let i = cover.variable(row);
            if i >= n {
                return;
            }
            output.gradient[i] = self.first(row);
            for column in 0..=row {
                let (j, entry) = (cover.variable(column), self.second(row, column));
                (output.hessian[i * n + j], output.hessian[j * n + i]) = (entry, entry);
            }
        }
    }

    fn next(cover: Cover) -> Cover {
        if cover.early + cover.run < cover.late {
            Cover {
                early: cover.early + cover.run,
                ..cover
            }
        } else {
            Cover {
                early: 0,
                late: cover.late + cover.run,
                ..cover
            }
        }
    }
}

pub(super) struct Seeds<C, const N: usize>([Variable<C>; N]);

impl<C: Pass<N>, const N: usize> Default for Seeds<C, N> {
    #[inline(always)]
    fn default() -> Self {
        Self(C::SEEDS)
    }
}

/// Covers at most `N` variables. Only the values in `seeds` change, so they can be used again.
#[inline(always)]
pub(super) fn one<C: Pass<N>, const N: usize>(
    seeds: &mut Seeds<C, N>,
    run: impl FnOnce(&[Variable<C>]) -> Variable<C>,
    x: &[f64],
    output: &mut Output,
) -> Outcome {
    let inputs = &mut seeds.0[..x.len()];
    for (input, &value) in inputs.iter_mut().zip(x) {
        input.value = value;
    }
    let result = run(inputs);
    result.derivatives.write(Cover::ALL, x.len(), output);
    Outcome {
        value: result.value,
        finite: result.derivatives.is_finite(),
    }
}

type Run<'a, C> = &'a dyn Fn(&[Variable<C>]) -> Variable<C>;

/// Covers any number of variables, with inputs from the thread's pool.
#[inline(never)]
pub(super) fn pooled<C: Pass<N>, const N: usize>(
    run: Run<C>,
    x: &[f64],
    output: &mut Output,
) -> Outcome {
    if x.len() <= N {
        return one::<C, N>(&mut Pooled::take(), run, x, output);
    }
    let mut inputs = Pooled::<Vec<Variable<C>>>::take();
    inputs.resize(x.len(), Variable::default());
    many::<C, N>(&mut inputs, run, x, output)
}

/// Covers more than `N` variables, with one input for each.
#[inline(never)]
pub(super) fn many<C: Pass<N>, const N: usize>(
    inputs: &mut [Variable<C>],
    run: Run<C>,
    x: &[f64],
    output: &mut Output,
) -> Outcome {
    for (input, &value) in inputs.iter_mut().zip(x) {
        *input = Variable::constant(value);
    }
    let (n, seeds) = (x.len(), &C::SEEDS);
    let mut cover = C::FIRST;
    loop {
        let covered = move || {
            (0..N)
                .map(move |lane| cover.variable(lane))
                .take_while(move |&variable| variable < n)
        };
        for (variable, seed) in covered().zip(seeds) {
            inputs[variable].derivatives = seed.derivatives;
        }
        let result = run(inputs);
        result.derivatives.write(cover, n, output);
        cover = C::next(cover);
        if !result.value.is_finite() {
            output.gradient.fill(f64::NAN);
            output.hessian.fill(f64::NAN);
        }
        let finite = result.derivatives.is_finite();
        if cover.late >= n || !finite || !result.value.is_finite() {
            return Outcome {
                value: result.value,
                finite,
            };
        }
        covered().for_each(|variable| inputs[variable].derivatives = C::CONSTANT);
    }
}
