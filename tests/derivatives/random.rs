//! Random expressions, against num-dual.

use fastrand::Rng;
use optim::nalgebra::DVector;
use optim::num_dual::{self, DualNum};
use optim::prelude::*;

use crate::{MODES, assert_close, bits};

/// Computes a new register from two earlier ones and a constant.
#[derive(Clone, Copy)]
struct Instruction {
    operation: usize,
    left: usize,
    right: usize,
    constant: f64,
}

const OPERATIONS: usize = 22;

/// Arguments are kept within each function's domain, and results of modest size.
#[objective]
fn interpret(x: &[f64], program: &[Instruction]) -> f64 {
    let mut registers = x.to_vec();
    for step in program {
        let (a, b, c) = (registers[step.left], registers[step.right], step.constant);
        let positive = 1.0 + a * a;
        registers.push(match step.operation {
            0 => a + b,
            1 => a - b * c,
            2 => (a * b).atan(),
            3 => b / positive,
            4 => c / positive,
            5 => c - a / 3.0,
            6 => a.sin() * b.cos(),
            7 => (-a * a).exp(),
            8 => positive.ln(),
            9 => positive.sqrt(),
            10 => positive.cbrt(),
            11 => a.tanh().powi(3),
            12 => positive.powi(-2),
            13 => positive.powf(c),
            14 => positive.powf(b.sin()),
            15 => b.atan2(positive),
            16 => (a / positive).asin() + (a / positive).atanh(),
            17 => a.asinh() - (a / positive).acos(),
            18 => a.sin().sinh() * b.cos().cosh(),
            19 => a.cos().exp_m1() + positive.ln_1p(),
            20 => a.sin().tan().mul_add(b, a),
            _ => positive.log10() + a.sin().exp2(),
        });
    }
    registers[x.len()..].iter().sum()
}

fn reference<D: DualNum<Primitive = f64>>(x: &[D], program: &[Instruction]) -> D {
    let mut registers = x.to_vec();
    for step in program {
        let (a, b, c) = (&registers[step.left], &registers[step.right], step.constant);
        let positive = a.clone() * a + 1.0;
        let ratio = a.clone() / &positive;
        registers.push(match step.operation {
            0 => a.clone() + b,
            1 => a.clone() - b.clone() * c,
            2 => (a.clone() * b).atan(),
            3 => b.clone() / positive,
            4 => positive.recip() * c,
            5 => -a.clone() / 3.0 + c,
            6 => a.sin() * b.cos(),
            7 => (-a.clone() * a).exp(),
            8 => positive.ln(),
            9 => positive.sqrt(),
            10 => positive.cbrt(),
            11 => a.tanh().powi(3),
            12 => positive.powi(-2),
            13 => positive.powf(c),
            14 => positive.powd(b.sin()),
            15 => b.atan2(positive),
            16 => ratio.asin() + ratio.atanh(),
            17 => a.asinh() - ratio.acos(),
            18 => a.sin().sinh() * b.cos().cosh(),
            19 => a.cos().exp_m1() + positive.ln_1p(),
            20 => a.sin().tan() * b + a,
            _ => positive.log10() + a.sin().exp2(),
        });
    }
    registers.drain(x.len()..).sum()
}

/// Rounding over a few dozen operations, with a margin for cancellation.
const TOLERANCE: f64 = 1e-12;

fn cases() -> impl Iterator<Item = (Vec<f64>, Vec<Instruction>)> {
    let mut rng = Rng::with_seed(1);
    (0..180).map(move |case| {
        // Every size on either side of each lane width.
        let n = if case < 170 {
            1 + case % 23
        } else {
            39 + case % 4
        };
        let x = (0..n).map(|_| 3.0 * rng.f64() - 1.5).collect();
        let program = (n..n + 24).map(|earlier| Instruction {
            operation: rng.usize(..OPERATIONS),
            left: rng.usize(..earlier),
            right: rng.usize(..earlier),
            constant: 3.0 * rng.f64() - 1.5,
        });
        (x, program.collect())
    })
}

#[test]
fn derivatives_agree_with_num_dual() {
    for (x, program) in cases() {
        let point = DVector::from_column_slice(&x);
        let (_, gradient, hessian) =
            num_dual::hessian(|x| reference(x.as_slice(), &program), &point);
        let value = interpret(&x, &program);
        for mode in MODES {
            let problem = interpret.with(&program).differentiation(mode);
            let mut found = vec![0.0; x.len()];
            assert_eq!(
                problem.gradient_into(&x, &mut found).to_bits(),
                value.to_bits()
            );
            assert_close(&found, gradient.as_slice(), TOLERANCE);
            assert_close(
                problem.hessian(&x).as_slice(),
                hessian.as_slice(),
                TOLERANCE,
            );
        }

        let problem = interpret.with(&program);
        let direction = point.map(f64::cos);
        let product = &hessian * &direction;
        assert_close(
            problem.hessian_product(&x, &direction).as_slice(),
            product.as_slice(),
            TOLERANCE,
        );
        let along = problem.directional(&x, &direction);
        let expected = [value, gradient.dot(&direction), product.dot(&direction)];
        assert_close(
            &[along.value, along.slope, along.curvature],
            &expected,
            TOLERANCE,
        );

        #[cfg(feature = "sparse")]
        assert_close(
            optim::nalgebra::DMatrix::from(&problem.sparse_hessian(&x)).as_slice(),
            hessian.as_slice(),
            TOLERANCE,
        );
    }
}

#[test]
fn the_portable_path_gives_the_same_bits() {
    for (x, program) in cases().step_by(3) {
        let [wide, portable] = [Differentiation::Forward, Differentiation::ForwardPortable]
            .map(|mode| interpret.with(&program).differentiation(mode));
        assert_eq!(
            bits(wide.gradient(&x).as_slice()),
            bits(portable.gradient(&x).as_slice())
        );
        assert_eq!(
            bits(wide.hessian(&x).as_slice()),
            bits(portable.hessian(&x).as_slice())
        );
    }
}
