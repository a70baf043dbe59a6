//! Objectives, and their comparison with the rows of a reference file.

use optim::Differentiation;

/// The relative accuracy promised for values and derivatives alike.
const TOLERANCE: f64 = 1e-13;

pub const MODES: [Differentiation; 2] = [Differentiation::Forward, Differentiation::Reverse];

pub struct Function {
    pub name: &'static str,
    pub arity: usize,
    pub hessian_into: fn(Differentiation, &[f64], &mut [f64], &mut [f64]) -> f64,
}

/// Makes an objective of each formula, and lists them all in `FUNCTIONS`.
macro_rules! functions {
    ($($name:ident($($argument:ident),+) $body:block)+) => {
        $(
            #[objective]
            fn $name($($argument: f64),+) -> f64 $body
        )+

        const FUNCTIONS: &[$crate::table::Function] = &[$($crate::table::Function {
            name: stringify!($name),
            arity: [$(stringify!($argument)),+].len(),
            hessian_into: |mode, x, g, h| $name.differentiation(mode).hessian_into(x, g, h),
        }),+];
    };
}

impl Function {
    /// The value, the gradient and the upper triangle of the Hessian, each with its label.
    pub fn results(&self, mode: Differentiation, point: &[f64]) -> Vec<(String, f64)> {
        let n = self.arity;
        let (mut g, mut h) = (vec![f64::NAN; n], vec![f64::NAN; n * n]);
        let value = (self.hessian_into)(mode, point, &mut g, &mut h);
        let mut results = vec![("value".to_owned(), value)];
        results.extend((0..n).map(|i| (format!("g[{i}]"), g[i])));
        for i in 0..n {
            results.extend((i..n).map(|j| (format!("h[{i}, {j}]"), h[i * n + j])));
        }
        results
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.results(Differentiation::Forward, point)[0].1
    }
}

pub struct Table {
    pub functions: &'static [Function],
    pub reference: &'static str,
}

impl Table {
    pub fn function(&self, name: &str) -> &'static Function {
        self.functions
            .iter()
            .find(|f| f.name == name)
            .expect("a listed function")
    }

    pub fn rows(&self) -> impl Iterator<Item = (&'static str, Vec<f64>)> {
        self.reference.lines().map(|line| {
            let (name, numbers) = line.split_once(',').expect("a name, then numbers");
            let numbers = numbers.split(',').map(|n| n.parse().expect("a number"));
            (name, numbers.collect())
        })
    }

    /// Compares every row, with its value replaced where `other_value` gives one for its name and
    /// first argument.
    pub fn check(&self, mode: Differentiation, other_value: fn(&str, f64) -> Option<f64>) {
        let mut failures = Vec::new();
        for (name, mut numbers) in self.rows() {
            let function = self.function(name);
            if let Some(value) = other_value(name, numbers[0]) {
                numbers[function.arity] = value;
            }
            let (point, expected) = numbers.split_at(function.arity);
            let results = function.results(mode, point);
            assert_eq!(
                results.len(),
                expected.len(),
                "{name}{point:?}: the row's length"
            );
            for ((label, found), expected) in results.into_iter().zip(expected) {
                let close = (found - expected).abs() <= TOLERANCE * expected.abs();
                if !close {
                    failures.push(format!(
                        "{name}{point:?}: {label} is {found:e}, not {expected:e}"
                    ));
                }
            }
        }
        assert!(
            failures.is_empty(),
            "{} wrong in {mode:?} mode:\n{}",
            failures.len(),
            failures.join("\n")
        );
    }

    pub fn check_coverage(&self) {
        for Function { name, .. } in self.functions {
            assert!(
                self.rows().any(|(row, _)| row == *name),
                "no rows for {name}"
            );
        }
    }
}
