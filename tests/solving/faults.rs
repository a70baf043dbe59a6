//! Panics, threads, nesting and repeatability.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use optim::prelude::*;

use crate::common::{assert_close, methods, rosenbrock};

fn bits(min: &Minimum<Vec<f64>>) -> (Vec<u64>, usize) {
    (min.x.iter().map(|x| x.to_bits()).collect(), min.evaluations)
}

#[test]
fn a_panic_unwinds_and_the_next_solve_is_unharmed() {
    #[objective]
    fn fragile(x: &[f64], fuse: &Cell<i32>) -> f64 {
        let value = rosenbrock(x);
        fuse.set(fuse.get() - 1);
        assert!(fuse.get() != 0, "the fuse blew");
        value
    }
    for method in methods() {
        for n in [2, 50] {
            let (fuse, start) = (Cell::new(-1), vec![0.9; n]);
            let problem = fragile.with(&fuse).using(method).observe(|_| {});
            let before = problem.minimize(&start).unwrap();
            fuse.set(3);
            assert!(catch_unwind(AssertUnwindSafe(|| problem.minimize(&start))).is_err());
            assert_eq!(bits(&problem.minimize(&start).unwrap()), bits(&before));
        }
    }
}

#[test]
fn threads_share_one_problem_and_get_the_same_bits() {
    for method in methods() {
        let problem = rosenbrock.using(method).bound("x", ..=2.0).observe(|_| {});
        let solve = || bits(&problem.minimize(vec![0.5; 30]).unwrap());
        let alone = solve();
        std::thread::scope(|scope| {
            for thread in [(); 3].map(|()| scope.spawn(solve)) {
                assert_eq!(thread.join().unwrap(), alone);
            }
        });
    }
}

#[test]
fn an_objective_may_solve_another_problem_on_its_data() {
    fn inner_answer(start: &[f64]) -> Vec<f64> {
        rosenbrock.minimize(start).unwrap().x
    }
    #[objective]
    fn outer(x: &[f64], start: &[f64]) -> f64 {
        let size: f64 = x.iter().map(|x| x * x).sum();
        let ones = inner_answer(start);
        size - 4.0 * x.iter().zip(&ones).map(|(x, one)| x * one).sum::<f64>()
    }
    for n in [2, 50] {
        let start = vec![0.99; n];
        assert_close(
            &outer.with(&start).minimize(&start).unwrap().x,
            &vec![2.0; n],
            1e-10,
        );
    }
}

#[test]
fn errors_cross_threads_and_box() {
    fn boxed() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        rosenbrock.max_iterations(1).minimize([-1.2, 1.0])?;
        Ok(())
    }
    let printed = format!(
        "{:?}",
        std::thread::spawn(boxed).join().unwrap().unwrap_err()
    );
    assert!(
        printed.starts_with("IterationLimit: no minimum was reached"),
        "{printed}"
    );
    assert!(
        printed.contains("\nbest value ") && printed.contains("x[1] = "),
        "{printed}"
    );
}
