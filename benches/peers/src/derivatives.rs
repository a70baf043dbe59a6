//! The differentiation crates, each set up to compute a problem's derivatives as fast as it can.
//!
//! hyperjet and num-dual are told the size at compile time, even in rows where optim gets a slice.
//! They also keep their seeds from call to call. echidna replays an optimised tape, and keeps the
//! sparsity pattern and its colouring; that is valid because no problem branches on a variable.

use std::hint::black_box;

use echidna::sparse::{SparsityPattern, greedy_coloring};
use harness::Contender;
use hyperjet::jets::{Jet1, Jet2, hess_idx, hess_size};
use nalgebra::{Const, U1};
use num_dual::{Derivative, Dual2SVec64, DualSVec64};

use crate::problems::{
    Chained, Cluster, Exponentials, Extended, Logistic, Peaks, Problem, Surface, noise,
};
use crate::sink::{Dense, Product, Sink};

/// The name of the contender that every other is checked against.
pub const BY_HAND: &str = "by hand";
/// Rounding differs with the order of the sums; a mistake shows far above this.
const AGREEMENT: f64 = 1e-9;
/// Above this size only a sparse method can compete on a sparse Hessian.
const LARGEST_DENSE_SWEEP: usize = 200;

/// What is computed.
#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    Gradient,
    Hessian,
    SparseHessian,
}

/// A contender, with numbers that show whether it is right: the gradient, or else the Hessian's
/// product with a random direction.
pub struct Entry<'a> {
    pub contender: Contender<'a>,
    evidence: Vec<f64>,
}

impl<'a> Entry<'a> {
    /// Times `call` on the point. `read` takes the evidence from one call's state and output.
    pub fn new<S: 'a, R>(
        name: &str,
        x: &'a [f64],
        mut state: S,
        mut call: impl FnMut(&[f64], &mut S) -> R + 'a,
        read: impl FnOnce(&S, R) -> Vec<f64>,
    ) -> Self {
        let output = call(x, &mut state);
        Self {
            evidence: read(&state, output),
            contender: Contender::new(name, move || call(black_box(x), black_box(&mut state))),
        }
    }

    /// For a call that writes the gradient into a buffer.
    pub fn gradient(
        name: &str,
        x: &'a [f64],
        call: impl Fn(&[f64], &mut [f64]) -> f64 + 'a,
    ) -> Self {
        Self::new(
            name,
            x,
            vec![0.0; x.len()],
            move |x, g| call(x, g),
            |g, _| g.clone(),
        )
    }

    /// For a call that writes the gradient and the dense Hessian into buffers.
    pub fn hessian(
        name: &str,
        x: &'a [f64],
        call: impl Fn(&[f64], &mut [f64], &mut [f64]) -> f64 + 'a,
    ) -> Self {
        let n = x.len();
        let buffers = (vec![0.0; n], vec![0.0; n * n]);
        Self::new(
            name,
            x,
            buffers,
            move |x, (g, h)| call(x, g, h),
            |(_, h), _| probe_dense(n, |i, j| h[i * n + j]),
        )
    }

    /// Whether the two computed the same derivatives.
    pub fn agrees_with(&self, reference: &Self) -> bool {
        let scale = reference
            .evidence
            .iter()
            .fold(0.0, |most, v| v.abs().max(most));
        let mut pairs = self.evidence.iter().zip(&reference.evidence);
        self.evidence.len() == reference.evidence.len()
            && pairs.all(|(a, b)| (a - b).abs() <= AGREEMENT * scale)
    }
}

fn direction(n: usize) -> Vec<f64> {
    noise(8, n)
}

fn probe_dense(n: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let direction = direction(n);
    (0..n)
        .map(|i| (0..n).map(|j| entry(i, j) * direction[j]).sum())
        .collect()
}

/// The evidence for a Hessian given as row, column and value in its lower triangle.
pub fn probe_sparse(n: usize, terms: impl IntoIterator<Item = (usize, usize, f64)>) -> Vec<f64> {
    let mut product = vec![0.0; n];
    let mut sink = Product {
        direction: &direction(n),
        product: &mut product,
    };
    for (row, column, value) in terms {
        sink.add(row, column, value);
    }
    product
}

fn terms<'a>(
    pattern: &'a SparsityPattern,
    values: &'a [f64],
) -> impl Iterator<Item = (usize, usize, f64)> + 'a {
    let positions = pattern.rows.iter().zip(&pattern.cols);
    positions
        .zip(values)
        .map(|((&i, &j), &value)| (i as usize, j as usize, value))
}

fn by_hand<'a, P: Problem>(problem: &'a P, task: Task, x: &'a [f64]) -> Entry<'a> {
    let n = x.len();
    match task {
        Task::Gradient => Entry::gradient(BY_HAND, x, |x, g| problem.gradient(x, g)),
        Task::Hessian => Entry::hessian(BY_HAND, x, |x, g, h| problem.hessian(x, g, h)),
        Task::SparseHessian => Entry::new(
            BY_HAND,
            x,
            (vec![0.0; n], Vec::new()),
            |x, (gradient, terms)| {
                gradient.fill(0.0);
                terms.clear();
                problem.by_hand(x, gradient, terms)
            },
            |(_, terms), _| probe_sparse(n, terms.iter().copied()),
        ),
    }
}

fn echidna<'a, P: Problem>(problem: &'a P, task: Task, x: &'a [f64]) -> Vec<Entry<'a>> {
    let n = x.len();
    let (mut tape, _) = echidna::record(|x| problem.value(x), x);
    tape.optimize();
    if task == Task::Gradient {
        let recording = |x: &[f64], _: &mut ()| echidna::grad(|x| problem.value(x), x);
        let replay = move |x: &[f64], adjoints: &mut Vec<f64>| tape.gradient_with_buf(x, adjoints);
        return vec![
            Entry::new("echidna grad", x, (), recording, |_, gradient| gradient),
            Entry::new("echidna replay", x, Vec::new(), replay, |_, gradient| {
                gradient
            }),
        ];
    }
    let tape = std::rc::Rc::new(tape);
    let mut entries = Vec::new();
    macro_rules! dense {
        ($($lanes:literal)*) => {$({
            let tape = tape.clone();
            let name = concat!("echidna ", $lanes, " lanes");
            let call = move |x: &[f64], _: &mut ()| tape.hessian_vec::<$lanes>(x).2;
            entries.push(Entry::new(name, x, (), call, |_, h| probe_dense(n, |i, j| h[i][j])));
        })*};
    }
    if task == Task::Hessian && (!P::SPARSE || n <= LARGEST_DENSE_SWEEP) {
        dense!(4 8);
    }
    if !P::SPARSE {
        return entries;
    }
    let pattern = tape.detect_sparsity();
    let (colours, count) = greedy_coloring(&pattern);
    let name = "echidna kept pattern";
    if task == Task::Hessian {
        entries.push(Entry::hessian(name, x, move |x, _, hessian| {
            let (value, _, values) = tape.sparse_hessian_with_pattern(x, &pattern, &colours, count);
            let mut dense = Dense::new(hessian, n, false);
            terms(&pattern, &values).for_each(|(i, j, value)| dense.add(i, j, value));
            value
        }));
        return entries;
    }
    entries.push(Entry::new(
        "echidna fresh pattern",
        x,
        tape.clone(),
        |x, tape| tape.sparse_hessian_vec::<4>(x),
        |_, (_, _, pattern, values)| probe_sparse(n, terms(&pattern, &values)),
    ));
    entries.push(Entry::new(
        name,
        x,
        pattern,
        move |x, pattern| {
            tape.sparse_hessian_with_pattern(x, pattern, &colours, count)
                .2
        },
        |pattern, values| probe_sparse(n, terms(pattern, &values)),
    ));
    entries
}

/// A forward-mode contender. Its seeds are built once, so a call only writes the point into them.
fn seeded<'a, P: Problem, T: crate::scalar::Scalar + 'a, const N: usize>(
    name: &str,
    problem: &'a P,
    x: &'a [f64],
    seed: impl FnMut(usize) -> T,
    value: impl Fn(&mut T) -> &mut f64 + 'a,
    read: impl FnOnce(T) -> Vec<f64>,
) -> Entry<'a> {
    let seeds: Box<[T; N]> = Box::new(std::array::from_fn(seed));
    let call = move |x: &[f64], seeds: &mut Box<[T; N]>| {
        for (seed, &x) in seeds.iter_mut().zip(&x[..N]) {
            *value(seed) = x;
        }
        problem.value(&seeds[..])
    };
    Entry::new(name, x, seeds, call, |_, output| read(output))
}

/// hyperjet with seeds built in each call, which wins where the compiler can see through them.
fn fresh<'a, P: Problem, T: crate::scalar::Scalar, const N: usize>(
    problem: &'a P,
    x: &'a [f64],
    variable: impl Fn(f64, usize) -> T + 'a,
    read: impl FnOnce(T) -> Vec<f64>,
) -> Entry<'a> {
    let call = move |x: &[f64], _: &mut ()| {
        let x = &x[..N];
        problem.value(&std::array::from_fn::<T, N, _>(|i| variable(x[i], i)))
    };
    Entry::new("hyperjet fresh seeds", x, (), call, |_, output| {
        read(output)
    })
}

fn forward<'a, P: Problem, const N: usize, const H: usize>(
    problem: &'a P,
    task: Task,
    x: &'a [f64],
) -> Vec<Entry<'a>> {
    let size = Const::<N>;
    let gradient = |jet: Jet1<N>| jet.grad.to_vec();
    let hessian = |jet: Jet2<N, H>| probe_dense(N, |i, j| jet.hess[hess_idx(i.max(j), i.min(j))]);
    match task {
        Task::Gradient => vec![
            fresh::<_, _, N>(problem, x, Jet1::variable, gradient),
            seeded::<_, _, N>(
                "hyperjet",
                problem,
                x,
                |i| Jet1::variable(0.0, i),
                |jet| &mut jet.value,
                gradient,
            ),
            seeded::<_, _, N>(
                "num-dual",
                problem,
                x,
                |i| DualSVec64::new(0.0, Derivative::derivative_generic(size, U1, i)),
                |dual| &mut dual.re,
                |dual| dual.eps.unwrap_generic(size, U1).as_slice().to_vec(),
            ),
        ],
        Task::Hessian => vec![
            fresh::<_, _, N>(problem, x, Jet2::variable, hessian),
            seeded::<_, _, N>(
                "hyperjet",
                problem,
                x,
                |i| Jet2::variable(0.0, i),
                |jet| &mut jet.value,
                hessian,
            ),
            seeded::<_, _, N>(
                "num-dual",
                problem,
                x,
                |i| {
                    Dual2SVec64::new(
                        0.0,
                        Derivative::derivative_generic(U1, size, i),
                        Derivative::none(),
                    )
                },
                |dual| &mut dual.re,
                |dual| {
                    let hessian = dual.v2.unwrap_generic(size, size);
                    probe_dense(N, |i, j| hessian[(i, j)])
                },
            ),
        ],
        Task::SparseHessian => Vec::new(),
    }
}

/// A problem that the peers are compiled for.
pub trait Differentiated: Problem {
    /// The derivatives by hand, and then every peer that can take this size.
    fn peers<'a>(&'a self, task: Task, x: &'a [f64]) -> Vec<Entry<'a>>;
}

macro_rules! static_sizes {
    ($($Problem:ty: $($n:literal)*;)*) => {$(
        impl Differentiated for $Problem {
            fn peers<'a>(&'a self, task: Task, x: &'a [f64]) -> Vec<Entry<'a>> {
                let mut entries = vec![by_hand(self, task, x)];
                entries.extend(echidna(self, task, x));
                match x.len() {
                    $($n => entries.extend(forward::<_, $n, { hess_size($n) }>(self, task, x)),)*
                    n => assert!(n > LARGEST_STATIC, "add {n} to the static sizes of {}", Self::NAME),
                }
                entries
            }
        }
    )*};
}

/// Beyond this size the tape beats the forward peers, so they are not compiled.
const LARGEST_STATIC: usize = 64;

static_sizes! {
    Chained: 2 3 5 8 13 16 32 50;
    Extended: 4 10 30;
    Exponentials: 2 4 6;
    Peaks: 3 9 15 30;
    Logistic: 3 7 20 50;
    Cluster: 9 18 39;
    Surface: 9 25;
}
