//! What an evaluation allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use optim::nalgebra::DVector;
use optim::prelude::*;

use crate::modes::{chain, point};
use crate::{MODES, assert_close};

struct Counting;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    /// Bytes that the thread has taken and not given back, and the most there have been.
    static HELD: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

// SAFETY: every request is passed unchanged to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        HELD.set(HELD.get() + layout.size() as isize);
        PEAK.set(PEAK.get().max(HELD.get()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations(run: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.get();
    run();
    ALLOCATIONS.get() - before
}

/// The most memory that `run` holds at once, in MiB. It runs on one thread, where all is counted.
fn peak_mebibytes(run: impl FnOnce() + Send) -> f64 {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    pool.unwrap().install(|| {
        let before = HELD.get();
        PEAK.set(before);
        run();
        (PEAK.get() - before) as f64 / f64::from(1 << 20)
    })
}

#[test]
fn a_warm_evaluation_allocates_nothing() {
    #[objective]
    #[allow(clippy::ptr_arg)]
    fn of_vec(x: &Vec<f64>) -> f64 {
        chain(x)
    }
    #[objective]
    fn of_vector(x: &DVector<f64>) -> f64 {
        x.norm_squared()
    }
    for n in [2, 7, 40] {
        let (x, mut gradient, mut hessian) = (point(n), vec![0.0; n], vec![0.0; n * n]);
        for mode in MODES {
            let mut evaluate = || {
                chain.differentiation(mode).gradient_into(&x, &mut gradient);
                chain
                    .differentiation(mode)
                    .hessian_into(&x, &mut gradient, &mut hessian);
                of_vec
                    .differentiation(mode)
                    .gradient_into(&x, &mut gradient);
                of_vector
                    .differentiation(mode)
                    .gradient_into(&x, &mut gradient);
            };
            evaluate();
            assert_eq!(allocations(evaluate), 0, "{n} variables, {mode:?}");
        }
    }
}

#[test]
fn fixed_sizes_stay_on_the_stack_in_forward_mode() {
    #[objective]
    fn fixed(x: [f64; 20]) -> f64 {
        chain(&x)
    }
    let problem = fixed.differentiation(Differentiation::Forward);
    let evaluate = || {
        assert_eq!(
            (
                problem.gradient([1.0; 20])[0],
                problem.hessian([1.0; 20])[(19, 19)]
            ),
            (0.0, 200.0)
        )
    };
    assert_eq!(allocations(evaluate), 0);
}

#[test]
fn lists_of_shapes_allocate_nothing_once_warm() {
    #[derive(Parameters)]
    struct Layer {
        bias: f64,
        weights: Vec<f64>,
    }
    #[objective]
    fn of_struct(layer: &Layer) -> Option<f64> {
        Some(layer.bias * chain(&layer.weights))
    }
    #[objective]
    fn of_pairs(pairs: &[[f64; 2]]) -> f64 {
        chain(pairs.as_flattened())
    }
    for n in [4, 40] {
        let (x, mut gradient) = (point(n), vec![0.0; n]);
        let mut evaluate = || {
            of_struct.gradient_into(&x, &mut gradient);
            of_pairs.gradient_into(&x, &mut gradient);
        };
        evaluate();
        assert_eq!(allocations(evaluate), 0, "{n} variables");
    }
}

/// A tape of this many steps would take over 20 MiB.
const LONG: usize = 300_000;

#[test]
fn forward_mode_stays_in_constant_memory_on_a_tie() {
    #[objective]
    fn long(a: f64, b: f64) -> f64 {
        let mut total = a.max(0.0);
        for _ in 0..LONG {
            total += a * b;
        }
        total + b * b * b
    }
    let (x, steps) = ([0.0, 2.0], LONG as f64);
    let peak = peak_mebibytes(|| {
        assert_eq!(long.gradient(x).as_slice(), [1.0 + 2.0 * steps, 12.0]);
        assert_eq!(long.hessian(x).as_slice(), [0.0, steps, steps, 12.0]);
        assert_eq!(
            long.directional(x, [1.0, 1.0]).curvature,
            2.0 * steps + 12.0
        );
    });
    assert!(peak < 8.0, "{peak} MiB");
}

#[test]
fn a_jacobian_stays_in_constant_memory_on_a_tie() {
    #[residuals]
    fn long(a: f64, b: f64) -> [f64; 2] {
        let mut total = a.abs();
        for _ in 0..LONG {
            total += a * b;
        }
        [total, a - b]
    }
    let peak = peak_mebibytes(|| {
        let expected = [1.0 + 2.0 * LONG as f64, 1.0, 0.0, -1.0];
        assert_eq!(long.jacobian([0.0, 2.0]).as_slice(), expected);
    });
    assert!(peak < 8.0, "{peak} MiB");
}

#[test]
fn a_long_sum_forms_no_hessian_for_one_wide_term() {
    const N: usize = 2200;
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        optim::sum(0..=x.len(), |i| match x.get(i) {
            Some(x) => (x - 1.0).powi(2),
            None => x.iter().sum::<f64>().powi(2) / N as f64,
        })
    }
    let peak = peak_mebibytes(|| {
        let problem = cost.using(Lbfgs::default()).max_memory(1 << 20);
        assert_close(&problem.minimize(point(N)).unwrap().x, &[0.5; N], 1e-7);
        let product = cost.hessian_product(point(N), vec![1.0; N]);
        assert_close(product.as_slice(), &[4.0; N], 1e-12);
    });
    // The Hessian's lower triangle alone takes 18 MiB.
    assert!(peak < 5.0, "{peak} MiB");
}

#[test]
fn wide_terms_do_not_make_a_long_sum_grow() {
    /// Each block has one wide term, so it is far smaller than its Hessian.
    #[objective]
    fn cost(x: &[f64], blocks: usize) -> f64 {
        optim::sum(0..1024 * blocks, |i| match i % 1024 {
            0 => x.iter().sum::<f64>().powi(2),
            _ => 0.0,
        })
    }
    let peak = |blocks: usize| {
        peak_mebibytes(|| {
            let product = cost.with(blocks).hessian_product(point(40), vec![1.0; 40]);
            assert_eq!(product.as_slice(), [80.0 * blocks as f64; 40]);
        })
    };
    let (short, long) = (peak(100), peak(400));
    assert!(long < 1.1 * short, "{short} MiB, then {long} MiB");
}

#[test]
fn a_fit_of_many_parameters_stays_within_its_memory() {
    #[model]
    fn level(group: usize, levels: &[f64]) -> f64 {
        levels[group]
    }
    // A block of the smaller one's Jacobian would take 1.6 MiB with its trial, and the larger one's Hessian 7 GiB.
    for (count, mebibytes) in [(100, 1), (30_000, 32)] {
        let groups: Vec<usize> = (0..count.max(2_000)).map(|row| row % count).collect();
        let readings: Vec<f64> = groups.iter().map(|&group| (group % 7 + 1) as f64).collect();
        let peak = peak_mebibytes(|| {
            let problem = level.max_memory(mebibytes << 20);
            let fit = problem.fit(&groups, &readings, vec![0.0; count]).unwrap();
            assert!((fit.x[count - 1] - readings[count - 1]).abs() < 1e-10);
        });
        assert!(peak < mebibytes as f64, "{count}: {peak} MiB");
    }
}

#[test]
fn a_long_history_is_cut_to_the_memory() {
    #[objective]
    fn bowl(x: &[f64]) -> f64 {
        (x.iter().zip(1..))
            .map(|(x, k)| f64::from(k) * (x - 1.0).powi(2))
            .sum()
    }
    // Kept whole, the secants would take over 6 MiB.
    let peak = peak_mebibytes(|| {
        let problem = bowl
            .using(Lbfgs::default().history(usize::MAX))
            .max_memory(1 << 18);
        assert!(problem.minimize(vec![0.0; 2_000]).unwrap().value < 1e-18);
    });
    assert!(peak < 2.0, "{peak} MiB");
}
