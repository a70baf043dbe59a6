//! What an evaluation allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use optim::nalgebra::DVector;
use optim::prelude::*;

use crate::MODES;
use crate::modes::{chain, point};

struct Counting;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: every request is passed unchanged to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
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
