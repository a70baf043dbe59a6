//! Variables that leave the evaluation, the block or the thread that made them.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use optim::prelude::*;

use crate::MODES;
use crate::modes::point;

#[track_caller]
fn assert_refused<R>(remedy: &str, run: impl FnOnce() -> R) {
    let payload = catch_unwind(AssertUnwindSafe(run)).err().expect("a panic");
    let message = payload.downcast_ref::<&str>().expect("a literal message");
    assert!(message.contains(remedy), "{message}");
}

#[test]
fn a_variable_that_is_first_computed_within_a_long_sum() {
    #[objective]
    fn cost(x: &[f64], items: usize, is_shared: bool) -> f64 {
        let norm = LazyLock::new(|| x.iter().map(|x| x * x).sum::<f64>());
        let total = optim::sum(0..items, |i| {
            if is_shared || i == 0 {
                *norm * x[i % 21]
            } else {
                0.0
            }
        });
        if is_shared { total } else { total * *norm }
    }
    for is_shared in [true, false] {
        let problem = cost.with(3000, is_shared);
        assert_refused("compute it before the sum", || problem.gradient(point(21)));
        assert_refused("compute it before the sum", || problem.hessian(point(21)));
    }
    // A short sum is one recording, and the refusals have left the tapes usable.
    assert_eq!(cost.with(1, true).gradient([1.0; 21])[0], 23.0);
}

#[test]
fn a_variable_that_is_kept_for_the_next_evaluation() {
    thread_local! {
        static KEPT: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
    }
    fn first_seen<T: Copy + 'static>(value: T) -> T {
        KEPT.with_borrow_mut(|kept| {
            kept.push(Box::new(value));
            *kept.iter().find_map(|any| any.downcast_ref()).unwrap()
        })
    }
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        first_seen(x[0] * x[1]) * x[1]
    }
    for mode in MODES {
        KEPT.take();
        let problem = cost.differentiation(mode);
        assert_eq!(problem.gradient([1.0, 2.0]).as_slice(), [4.0, 4.0]);
        assert_eq!(problem.hessian([1.0, 2.0]).as_slice(), [0.0, 4.0, 4.0, 2.0]);
        assert_refused("compute it afresh", || problem.gradient([3.0, 2.0]));
        assert_refused("compute it afresh", || problem.hessian([3.0, 2.0]));
    }
}
