//! Totals that a loop adds to, whose terms a tape takes as one node.

use optim::nalgebra::Vector2;
use optim::prelude::*;

const X: [f64; 6] = [0.3, 0.7, 1.1, 0.4, 0.9, 0.6];

/// Enough terms that no loop over them counts as short.
#[differentiable]
fn lengthened(x: &[f64]) -> Vec<f64> {
    (0..40).map(|k| x[k % 6] / (1 + k / 6) as f64).collect()
}

#[test]
fn every_spelling_and_length_has_the_same_derivatives() {
    #[objective]
    fn cost(x: &[f64], count: usize) -> f64 {
        let term = |k: usize| x[k % 6] * (x[k * k % 5] + k as f64).sin();
        let (mut added, mut assigned, mut out) = (x[0], 0.0, [1.0; 2]);
        for k in 0..count {
            added += term(k);
            if k % 3 == 0 {
                added -= x[k % 6];
                continue;
            }
            #[allow(clippy::assign_op_pattern)]
            {
                assigned = assigned - term(k + 1);
            }
        }
        for row in 0..2 {
            let mut k = 0;
            while k < count {
                out[row] += &x[(row + k) % 6];
                out[1] += term(k) + x[0] * x[1] * x[2];
                k += 1;
            }
        }
        let folded = (0..count).fold(x[1], |total, k| total + term(k + 2));
        added * assigned + out[0] * out[1] + folded * folded
    }
    for count in [0, 1, 9, 25, 128, 300] {
        assert_differences!(cost, X, count);
    }
}

#[test]
fn a_total_that_the_loop_reads_is_always_complete() {
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let x = &lengthened(x)[..];
        let (mut running, mut squares, mut last) = (0.0, 0.0, [0.0; 2]);
        for &x in x {
            running += x;
            squares += running * running;
        }
        for x in x {
            last[0] += x * x;
            last[1] += last[0].sin();
        }
        let mut seen = 0.0;
        for x in x {
            seen += x;
            let read = || seen * x;
            squares += read();
        }
        squares * last[1] + x.iter().fold(0.0, |total, x| total + (total - x).cos())
    }
    assert_differences!(cost, X);
}

#[test]
fn a_place_that_moves_gets_its_own_terms() {
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let x = &lengthened(x)[..];
        let (mut bins, mut at, mut other) = ([0.0; 3], 0, 1);
        for (k, x) in x.iter().enumerate() {
            bins[k % 3] += x;
        }
        for x in x {
            bins[at] += x * x;
            at = (at + 1) % 3;
        }
        for x in x {
            bins[at] += x.sin();
            (at, other) = (other, at);
        }
        for x in x {
            bins[at] += x.exp();
            std::mem::swap(&mut at, &mut other);
        }
        bins[0] * bins[1].powi(2) / bins[2]
    }
    assert_differences!(cost, X);
}

#[test]
fn an_early_exit_loses_no_terms() {
    #[differentiable]
    fn add_until(x: &[f64], stop: usize, total: &mut f64) -> Option<()> {
        for (k, x) in x.iter().enumerate() {
            stop.checked_sub(k)?;
            *total += x * x;
        }
        Some(())
    }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let x = &lengthened(x)[..];
        let (mut lent, mut jumped, mut captured, mut broken) = (0.0, 0.0, 0.0, 0.0);
        add_until(x, 34, &mut lent);
        'rows: for row in 0..3 {
            jumped *= x[row];
            for (k, x) in x.iter().enumerate() {
                if k == 33 + row {
                    continue 'rows;
                }
                jumped += x;
            }
        }
        let mut add = |stop: usize| {
            for (k, x) in x.iter().enumerate() {
                if k == stop {
                    return;
                }
                captured += x.sin();
            }
        };
        add(35);
        for (k, x) in x.iter().enumerate() {
            if k == 35 {
                break;
            }
            broken += x.exp();
        }
        lent * jumped + captured * broken
    }
    assert_differences!(cost, X);
}

#[test]
fn a_place_is_not_evaluated_unless_the_loop_did() {
    #[objective]
    fn cost(x: &[f64], beyond: usize) -> f64 {
        let x = &lengthened(x)[..];
        let mut out = [x[0]; 2];
        for &x in x {
            if beyond < 2 {
                out[beyond] += x;
            }
        }
        out[0] * out[1]
    }
    assert_differences!(cost, X, 1);
    assert_differences!(cost, X, 7);
}

#[test]
fn other_types_are_added_as_written() {
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let x = &lengthened(x)[..];
        let (mut vector, mut pair) = (Vector2::zeros(), (0, x[0]));
        let mut wave = num_complex::Complex::new(0.0, x[1]);
        for &x in x {
            vector += Vector2::new(x, x * x);
            wave += x;
            pair.0 += (x + 1.03) as usize;
            pair.1 += 1.0;
        }
        let vectors = x.iter().map(|&x| Vector2::new(x, 1.0));
        let folded = vectors.into_iter().fold(vector, |total, v| total + v);
        folded.norm() * wave.norm() * pair.1 / pair.0 as f64
    }
    assert_differences!(cost, X);
}
