//! A matrix of data that multiplies variables again and again is not copied for each product.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use optim::nalgebra::{DMatrix, DVector};
use optim::prelude::*;

const SIZE: usize = 30;
const STEPS: usize = 40;

struct Counting;

thread_local! {
    /// Of blocks with room for more than the matrix's own numbers.
    static COPIES: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: every request is passed unchanged to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let is_copy = layout.size() > SIZE * SIZE * size_of::<f64>();
        COPIES.set(COPIES.get() + usize::from(is_copy));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn entry(i: usize, j: usize) -> f64 {
    (1.0 + ((i + 2 * j * j) as f64).sin()) / SIZE as f64
}

/// Each function is linear, so its slope is its value at 1. Returns how many copies that took.
fn copies(plain: impl Fn(f64) -> f64, with_slope: impl FnOnce(&[f64], &mut [f64]) -> f64) -> usize {
    let (before, mut slope) = (COPIES.get(), [0.0]);
    let value = with_slope(&[0.7], &mut slope);
    let copies = COPIES.get() - before;
    assert_eq!(value, plain(0.7));
    assert!((slope[0] / plain(1.0) - 1.0).abs() < 1e-13, "{slope:?}");
    copies
}

#[derive(Clone, Copy, Debug)]
enum Spelling {
    Operator,
    OnTheRight,
    Transposed,
    IntoBuffer,
    InHelper,
    Blas,
    Assigning,
}

#[differentiable]
fn step(#[data] a: &DMatrix<f64>, state: &DVector<f64>) -> DVector<f64> {
    a * state
}

#[objective]
fn simulate(start: f64, a: &DMatrix<f64>, spelling: Spelling) -> f64 {
    let mut state = DVector::from_fn(SIZE, |i, _| start * i as f64);
    for _ in 0..STEPS {
        let (mut next, mut row) = (state.clone(), state.transpose());
        state = match spelling {
            Spelling::Operator => a * state,
            Spelling::OnTheRight => (row * a).transpose(),
            Spelling::Transposed => a.tr_mul(&state),
            Spelling::InHelper => step(a, &state),
            Spelling::IntoBuffer => {
                a.mul_to(&state, &mut next);
                next
            }
            Spelling::Blas => {
                next.gemv(1.0, a, &state, 0.0);
                next
            }
            Spelling::Assigning => {
                row *= a;
                row.transpose()
            }
        };
    }
    state[1] + state.sum()
}

#[test]
fn a_matrix_is_copied_at_most_once() {
    use Spelling::*;
    let a = DMatrix::from_fn(SIZE, SIZE, entry);
    let never = [Operator, OnTheRight, Transposed, IntoBuffer, InHelper].map(|way| (way, 0));
    for (spelling, expected) in never.into_iter().chain([(Blas, 1), (Assigning, 1)]) {
        let found = copies(
            |x| simulate(x, &a, spelling),
            |x, slope| simulate.with(&a, spelling).gradient_into(x, slope),
        );
        assert_eq!(found, expected, "{spelling:?}");
    }
}

#[test]
fn data_that_changes_in_place_is_copied_again() {
    #[objective]
    fn total(x: f64) -> f64 {
        let (state, mut weights) = (DVector::from_element(2, x), DVector::from_element(2, 0.0));
        let mut total = 0.0;
        for weight in [1.0, 2.0, 1.0] {
            weights[1] = weight;
            total += state.dot(&weights);
        }
        total
    }
    assert_eq!(total.gradient(1.0)[0], 4.0);
}

#[cfg(feature = "ndarray")]
#[test]
fn an_array_is_never_copied() {
    use ndarray::{Array1, Array2};

    #[objective]
    fn simulate(start: f64, a: &Array2<f64>, spelling: Spelling) -> f64 {
        let mut state = Array1::from_shape_fn(SIZE, |i| start * i as f64);
        for _ in 0..STEPS {
            state = match spelling {
                Spelling::OnTheRight => state.dot(a),
                Spelling::Transposed => a.t().dot(&state),
                _ => a.dot(&state),
            };
        }
        state[1]
    }
    let a = Array2::from_shape_fn((SIZE, SIZE), |(i, j)| entry(i, j));
    let spellings = [
        Spelling::Operator,
        Spelling::Transposed,
        Spelling::OnTheRight,
    ];
    for spelling in spellings {
        let found = copies(
            |x| simulate(x, &a, spelling),
            |x, slope| simulate.with(&a, spelling).gradient_into(x, slope),
        );
        assert_eq!(found, 0, "{spelling:?}");
    }
}
