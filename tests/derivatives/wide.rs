//! Hessians whose terms have wide or shared gradients.

use optim::nalgebra::{DMatrix, DVector};
use optim::prelude::*;

use crate::assert_close;
use crate::modes::point;

/// The variables of one linear form, in the order in which they are added, with their factors.
type Form = Vec<(usize, f64)>;

#[objective]
fn waves(x: &[f64], forms: &[Form]) -> f64 {
    let mut total = 0.0;
    for form in forms {
        let phase: f64 = form.iter().map(|&(index, factor)| factor * x[index]).sum();
        total += phase.sin();
    }
    total
}

/// For sin(aᵀx), the gradient is cos(aᵀx) a and the Hessian -sin(aᵀx) a aᵀ.
#[track_caller]
fn check(n: usize, forms: &[Form]) {
    let x = DVector::from_vec(point(n));
    let (mut gradient, mut hessian) = (DVector::zeros(n), DMatrix::zeros(n, n));
    for form in forms {
        let mut a = DVector::zeros(n);
        form.iter().for_each(|&(index, factor)| a[index] += factor);
        gradient += a.dot(&x).cos() * &a;
        hessian -= a.dot(&x).sin() * &a * a.transpose();
    }
    let problem = waves.with(forms).differentiation(Differentiation::Reverse);
    assert_close(problem.gradient(&x).as_slice(), gradient.as_slice(), 1e-13);
    assert_close(problem.hessian(&x).as_slice(), hessian.as_slice(), 1e-13);
    #[cfg(feature = "sparse")]
    assert_close(
        DMatrix::from(&problem.sparse_hessian(&x)).as_slice(),
        hessian.as_slice(),
        1e-13,
    );
}

fn form(rng: &mut fastrand::Rng, indices: impl Iterator<Item = usize>) -> Form {
    indices.map(|index| (index, rng.f64() - 0.5)).collect()
}

#[test]
fn rows_of_any_width_and_number() {
    let mut rng = fastrand::Rng::with_seed(1);
    for n in [41, 7, 8, 9, 12, 13, 17] {
        for rows in [1, 31, 32, 33, 70] {
            let forms: Vec<_> = (0..rows).map(|_| form(&mut rng, 0..n)).collect();
            check(n, &forms);
        }
    }
}

#[test]
fn rows_that_move_have_gaps_repeat_and_come_in_any_order() {
    const N: usize = 30;
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..20 {
        let mut draw = |_| {
            let first = rng.usize(..3) * 5;
            let mut indices: Vec<_> = (first..first + [2, 9, 20][rng.usize(..3)]).collect();
            match rng.usize(..4) {
                0 => drop(indices.remove(1)),
                1 => indices.extend_from_within(..2),
                2 => rng.shuffle(&mut indices),
                _ => {}
            }
            form(&mut rng, indices.into_iter())
        };
        check(N, &(0..12).map(&mut draw).collect::<Vec<_>>());
    }
}

/// Followed path by path, its gradient would take 2²⁰⁰ steps.
#[test]
fn a_linear_recurrence_shares_its_gradients() {
    #[objective]
    fn turned(x: f64, y: f64, #[data] angle: f64, steps: u32) -> f64 {
        let (mut x, mut y) = (x, y);
        for _ in 0..steps {
            (x, y) = (
                angle.cos() * x - angle.sin() * y,
                angle.sin() * x + angle.cos() * y,
            );
        }
        x * x
    }
    let problem = turned
        .with(0.005, 200)
        .differentiation(Differentiation::Reverse);
    let (sin, cos) = 1.0_f64.sin_cos();
    let expected = [cos * cos, -sin * cos, -sin * cos, sin * sin].map(|entry| 2.0 * entry);
    assert_close(problem.hessian([0.3, 0.4]).as_slice(), &expected, 1e-13);
}
