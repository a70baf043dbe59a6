//! Seeding the lanes and reading them back, for any number of variables.

use std::cell::RefCell;

use super::{Jet, Lanes};

use crate::ad::scalar::{Carrier, Origin, Variable};

/// A value, and whether every derivative that came with it is finite.
#[derive(Clone, Copy)]
pub(in crate::ad::derivative) struct Outcome {
    pub value: f64,
    pub finite: bool,
}

/// Where the derivatives go. `hessian` is empty for a gradient alone.
pub(in crate::ad::derivative) struct Output<'a> {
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

    #[hot]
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

    #[hot]
    fn is_finite(&self) -> bool {
        Lanes::is_finite(self)
    }

    #[hot]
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
        assert!(N == Self::VARIABLES);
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

    #[hot]
    fn is_finite(&self) -> bool {
        Jet::is_finite(self)
    }

    #[hot]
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
    #[hot]
    fn default() -> Self {
        Self(C::SEEDS)
    }
}

/// Covers at most `N` variables. The derivatives in `seeds` stay, so they can be used again.
#[hot]
pub(super) fn one<C: Pass<N>, const N: usize>(
    seeds: &mut Seeds<C, N>,
    run: impl FnOnce(&[Variable<C>]) -> Variable<C>,
    x: &[f64],
    origin: Origin,
    output: &mut Output,
) -> Outcome {
    let inputs = &mut seeds.0[..x.len()];
    for (input, &value) in inputs.iter_mut().zip(x) {
        (input.value, input.origin) = (value, origin);
    }
    let result = run(inputs);
    origin.admit(result.origin);
    result.derivatives.write(Cover::ALL, x.len(), output);
    Outcome {
        value: result.value,
        finite: result.derivatives.is_finite(),
    }
}

pub(super) type ErasedBody<'a, C> = &'a dyn Fn(&[Variable<C>]) -> Variable<C>;

/// The passes that take the function behind a pointer. They are instantiated here, not in each
/// user's crate.
pub(super) trait Compiled: Carrier {
    const WIDTH: usize;

    /// [`one`], with the thread's seeds: writing them afresh can cost more than the function.
    fn one(run: ErasedBody<Self>, x: &[f64], output: &mut Output) -> Outcome;

    fn many(
        inputs: &mut [Variable<Self>],
        run: ErasedBody<Self>,
        x: &[f64],
        output: &mut Output,
    ) -> Outcome;
}

macro_rules! compiled {
    ($($Carrier:ty: $width:literal),*) => {$(
        impl Compiled for $Carrier {
            const WIDTH: usize = $width;

            #[inline(never)]
            fn one(run: ErasedBody<Self>, x: &[f64], output: &mut Output) -> Outcome {
                thread_local! {
                    static SEEDS: RefCell<Seeds<$Carrier, $width>> = const { RefCell::new(Seeds(<$Carrier>::SEEDS)) };
                }
                SEEDS.with(|seeds| one_with(seeds, run, x, output))
            }

            #[inline(never)]
            fn many(inputs: &mut [Variable<Self>], run: ErasedBody<Self>, x: &[f64], output: &mut Output) -> Outcome {
                many::<Self, $width>(inputs, run, x, output)
            }
        }
    )*};
}
compiled!(Lanes<2>: 2, Lanes<8>: 8, Lanes<12>: 12, Lanes<16>: 16, Lanes<20>: 20);
compiled!(Jet<2, 1, 2>: 2, Jet<4, 1, 4>: 4, Jet<4, 2, 6>: 5, Jet<4, 2, 8>: 6, Jet<4, 2, 12>: 8);

/// Out of line, so that the access to the thread's seeds is not.
#[inline(never)]
fn one_with<C: Pass<N> + Compiled, const N: usize>(
    seeds: &RefCell<Seeds<C, N>>,
    run: ErasedBody<C>,
    x: &[f64],
    output: &mut Output,
) -> Outcome {
    match seeds.try_borrow_mut() {
        Ok(mut seeds) => one(&mut seeds, run, x, Origin::fresh(), output),
        // An evaluation nested in another.
        Err(_) => C::many(&mut vec![Variable::default(); x.len()], run, x, output),
    }
}

/// Covers any number of variables, with one input for each.
fn many<C: Pass<N>, const N: usize>(
    inputs: &mut [Variable<C>],
    run: ErasedBody<C>,
    x: &[f64],
    output: &mut Output,
) -> Outcome {
    for (input, &value) in inputs.iter_mut().zip(x) {
        *input = Variable::constant(value);
    }
    let (n, seeds) = (x.len(), &C::SEEDS);
    let mut cover = C::FIRST;
    loop {
        // What is kept from one pass has the wrong seeds for the next.
        let origin = Origin::fresh();
        inputs.iter_mut().for_each(|input| input.origin = origin);
        let covered = move || {
            (0..N)
                .map(move |lane| cover.variable(lane))
                .take_while(move |&variable| variable < n)
        };
        for (variable, seed) in covered().zip(seeds) {
            inputs[variable].derivatives = seed.derivatives;
        }
        let result = run(inputs);
        origin.admit(result.origin);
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
