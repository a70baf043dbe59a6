//! `optim::sum`, against the same sum written with an iterator.

use optim::prelude::*;

use crate::modes::point;
use crate::{MODES, assert_close, bits};

/// Sums of thousands of terms, added in two different orders.
const TOLERANCE: f64 = 1e-12;

#[objective]
fn blocked(p: &[f64], sample: &[f64]) -> f64 {
    let width = (p[1] * p[2]).exp();
    let total = optim::sum(sample.iter().enumerate(), |(i, t)| {
        ((t - p[0]) / width).cos() * p[i % p.len()].powi(2)
    });
    total * total * p[0]
}

#[objective]
fn sequential(p: &[f64], sample: &[f64]) -> f64 {
    let width = (p[1] * p[2]).exp();
    let total: f64 = sample
        .iter()
        .enumerate()
        .map(|(i, t)| ((t - p[0]) / width).cos() * p[i % p.len()].powi(2))
        .sum();
    total * total * p[0]
}

#[test]
fn it_has_the_derivatives_of_the_plain_sum() {
    let p = [0.3, 0.5, -0.7, 1.1, 0.2];
    for count in [0, 1, 1024, 1025, 2500] {
        let sample = point(count);
        let expected = sequential.with(&sample);
        for mode in MODES {
            let problem = blocked.with(&sample).differentiation(mode);
            let mut gradient = [0.0; 5];
            assert_eq!(
                problem.gradient_into(&p, &mut gradient).to_bits(),
                blocked(&p, &sample).to_bits()
            );
            assert_close(&gradient, expected.gradient(p).as_slice(), TOLERANCE);
            assert_close(
                problem.hessian(p).as_slice(),
                expected.hessian(p).as_slice(),
                TOLERANCE,
            );
        }
    }
}

#[test]
fn blocks_may_read_many_variables() {
    let (p, sample) = (point(300), point(3000));
    let (found, expected) = (blocked.with(&sample), sequential.with(&sample));
    assert_close(
        found.gradient(&p).as_slice(),
        expected.gradient(&p).as_slice(),
        TOLERANCE,
    );
    assert_close(
        found.hessian_product(&p, &p).as_slice(),
        expected.hessian_product(&p, &p).as_slice(),
        TOLERANCE,
    );
}

#[test]
fn items_may_be_computed_from_variables_and_sums_may_nest() {
    #[objective]
    fn nested(x: f64, y: f64) -> f64 {
        optim::sum((0..2000).map(|_| x * y), |product| {
            if product > 0.0 { product * x } else { 0.0 }
        }) + optim::sum(0..1100, |i| {
            if i % 1000 == 0 {
                optim::sum(0..1500, |_| x * y)
            } else {
                0.0
            }
        })
    }
    for mode in MODES {
        let problem = nested.differentiation(mode);
        assert_eq!(
            problem.gradient([1.0, 2.0]).as_slice(),
            [8000.0 + 6000.0, 2000.0 + 3000.0]
        );
        assert_eq!(
            problem.hessian([1.0, 2.0]).as_slice(),
            [8000.0, 7000.0, 7000.0, 0.0]
        );
    }
}

#[test]
fn edge_cases_are_resolved_within_blocks() {
    #[objective]
    fn cost(k: f64, sample: &[f64]) -> f64 {
        optim::sum(sample, |t| (k * t).sqrt())
    }
    let sample: Vec<f64> = (0..3000).map(|i| f64::from(i % 2)).collect();
    for mode in MODES {
        let problem = cost.with(&sample).differentiation(mode);
        assert_eq!(
            [problem.gradient(1.0)[0], problem.hessian(1.0)[0]],
            [750.0, -375.0]
        );
    }
}

#[test]
fn the_bits_do_not_depend_on_the_number_of_threads() {
    let (p, sample) = ([0.3, 0.5, -0.7], point(70_000));
    let by_blocks: f64 = sample
        .chunks(1024)
        .map(|block| block.iter().sum::<f64>())
        .sum();
    let on_threads = |count| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(count)
            .build()
            .unwrap();
        pool.install(|| {
            assert_eq!(optim::sum(&sample, |t| *t).to_bits(), by_blocks.to_bits());
            [Differentiation::Forward, Differentiation::Reverse].map(|mode| {
                let problem = blocked.with(&sample).differentiation(mode);
                [
                    bits(problem.gradient(p).as_slice()),
                    bits(problem.hessian(p).as_slice()),
                ]
            })
        })
    };
    assert_eq!(on_threads(1), on_threads(3));
}
