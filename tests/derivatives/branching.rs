//! Random smooth functions that are written with branches, exactly on their ties.

use fastrand::Rng;
use optim::nalgebra::DVector;
use optim::num_dual::{self, Dual2DVec64, DualNum};
use optim::prelude::*;

use crate::ties::sigmoid;
use crate::{MODES, assert_close};

/// Computes a new register from three earlier ones.
#[derive(Clone, Copy, Debug)]
struct Instruction {
    operation: usize,
    operands: [usize; 3],
    factor: f64,
}

const OPERATIONS: usize = 16;

/// Every register is zero at zero, so every comparison ties there.
#[differentiable]
fn registers(x: &[f64], #[data] program: &[Instruction]) -> Vec<f64> {
    let mut registers = x.to_vec();
    for step in program {
        let [i, j, k] = step.operands;
        let (a, b) = (
            step.factor * registers[i] + registers[j] * registers[k],
            registers[k],
        );
        registers.push(match step.operation {
            0 => sigmoid(a) - 0.5,
            1 => a.max(0.0) + (-a.abs()).exp().ln_1p() - std::f64::consts::LN_2,
            2 => a.signum() * a.abs().sin(),
            3 => a.abs().tanh().copysign(a),
            4 => a.max(b) * a.min(b) + b.min(a) + b.max(a),
            5 => {
                if a > 0.0 {
                    a.abs()
                } else {
                    -a.abs()
                }
            }
            6 => {
                if a <= b {
                    b - (a - b).abs()
                } else {
                    (a - b).abs() + b
                }
            }
            7 => {
                if a.is_sign_negative() {
                    a.min(0.0)
                } else {
                    a.abs()
                }
            }
            8 => {
                if a == 0.0 {
                    0.0
                } else {
                    a.exp_m1()
                }
            }
            9 => {
                if a != b {
                    a.sin() - b.sin()
                } else {
                    0.0
                }
            }
            10 => a.clamp(0.0, 1.0) + a.clamp(-1.0, 0.0),
            11 => match a.total_cmp(&b).is_lt() {
                true => a.min(b),
                false => a.max(b),
            },
            12 => {
                if 0.0 < a {
                    a.abs().exp_m1()
                } else {
                    (-a.abs()).exp_m1()
                }
            }
            13 => (a * b).abs() * (a * b).signum(),
            14 => a.floor() + (a - a.floor()).atan2(1.0).tan(),
            _ => 2.0 * a.max(b) - (a - b).abs(),
        });
    }
    registers.split_off(x.len())
}

/// The same functions in closed form.
fn smooth<D: DualNum<Primitive = f64>>(x: &[D], program: &[Instruction]) -> Vec<D> {
    let mut registers = x.to_vec();
    for step in program {
        let [i, j, b] = step.operands.map(|index| registers[index].clone());
        let a = i * step.factor + j * &b;
        registers.push(match step.operation {
            0 => (a * 0.5).tanh() * 0.5,
            1 => ((a.exp() + 1.0) * 0.5).ln(),
            2 => a.sin(),
            3 => a.tanh(),
            4 => a.clone() * &b + a + b,
            5..=7 | 10 | 11 | 14 => a,
            8 | 12 => a.exp_m1(),
            9 => a.sin() - b.sin(),
            13 => a * b,
            _ => a + b,
        });
    }
    registers.split_off(x.len())
}

#[objective]
fn total(x: &[f64], program: &[Instruction]) -> f64 {
    registers(x, program).iter().sum()
}

/// The same, from the last block of a long sum.
#[objective]
fn total_in_a_block(x: &[f64], program: &[Instruction]) -> f64 {
    optim::sum(0..1025, |i| if i == 1024 { total(x, program) } else { 0.0 })
}

#[residuals]
fn each(x: &[f64], program: &[Instruction]) -> Vec<f64> {
    registers(x, program)
}

fn cases(count: usize) -> impl Iterator<Item = (Vec<f64>, Vec<Instruction>)> {
    let mut rng = Rng::with_seed(12);
    (0..count).map(move |case| {
        // Some need several passes of the lanes, and some the tape.
        let n = if case % 25 == 24 {
            9 + case / 25 * 4
        } else {
            1 + case % 4
        };
        let program = (n..n + rng.usize(1..7)).map(|earlier| Instruction {
            operation: rng.usize(..OPERATIONS),
            operands: [(); 3].map(|()| rng.usize(..earlier)),
            factor: [-2.0, -1.0, 0.0, 0.5, 1.0][rng.usize(..5)],
        });
        (vec![0.0; n], program.collect())
    })
}

fn closed_form(x: &[f64], program: &[Instruction]) -> (Vec<f64>, Vec<f64>) {
    let sum = |x: DVector<Dual2DVec64>| -> Dual2DVec64 {
        smooth(x.as_slice(), program).into_iter().sum()
    };
    let (_, gradient, hessian) = num_dual::hessian(sum, &DVector::from_column_slice(x));
    (gradient.as_slice().to_vec(), hessian.as_slice().to_vec())
}

#[test]
fn gradients_and_hessians_are_those_of_the_closed_form() {
    for (x, program) in cases(150) {
        println!("{program:?}");
        let (gradient, hessian) = closed_form(&x, &program);
        for found in routes!(total.with(&program), x, total(&x, &program)) {
            found.assert(&gradient, &hessian);
        }
    }
}

#[test]
fn so_are_those_of_a_long_sum() {
    for (x, program) in cases(16) {
        println!("{program:?}");
        let (gradient, hessian) = closed_form(&x, &program);
        for found in routes!(
            total_in_a_block.with(&program),
            x,
            total_in_a_block(&x, &program)
        ) {
            found.assert(&gradient, &hessian);
        }
    }
}

#[test]
fn so_are_jacobians() {
    for (x, program) in cases(150) {
        println!("{program:?}");
        let rows = |x: DVector<_>| DVector::from_vec(smooth(x.as_slice(), &program));
        let (_, expected) = num_dual::jacobian(rows, &DVector::from_column_slice(&x));
        for mode in MODES {
            let found = each.with(&program).differentiation(mode).jacobian(&x);
            assert_close(
                found.add_scalar(1.0).as_slice(),
                expected.add_scalar(1.0).as_slice(),
                1e-12,
            );
        }
    }
}
