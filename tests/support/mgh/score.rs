//! Runs a method on all 105 starts and counts the outcomes.

use std::collections::HashMap;

use optim::prelude::*;
use optim::{Error, ErrorKind};

use super::{Case, SCALES, read, sum_of_squares};

/// One problem from one start.
pub struct Run<'a> {
    pub case: &'a Case,
    pub scale: u32,
    pub result: Result<Minimum<Vec<f64>>, Error>,
}

impl Run<'_> {
    /// Where the run ended, converged or not.
    pub fn end(&self) -> Option<&Minimum<Vec<f64>>> {
        self.result.as_ref().map_or_else(Error::best, Some)
    }

    pub fn is_solved(&self) -> bool {
        self.end().is_some_and(|end| self.case.is_solved(end.value))
    }

    pub fn error(&self) -> Option<ErrorKind> {
        self.result.as_ref().err().map(Error::kind)
    }
}

/// Every run, with nothing set but the method.
pub fn run_all(cases: &[Case], method: Method) -> Vec<Run<'_>> {
    let mut runs = Vec::new();
    for case in cases {
        let problem = sum_of_squares.with(case).using(method);
        runs.extend(SCALES.map(|scale| Run {
            case,
            scale,
            result: problem.minimize(case.start(scale)),
        }));
    }
    runs
}

/// Median evaluations over the runs that both we and SciPy solve.
pub struct Comparison {
    pub runs: usize,
    pub ours: f64,
    pub scipy: f64,
}

/// Compares `runs` with the recorded runs of SciPy's method `name`, which used its defaults.
pub fn compare_with_scipy(runs: &[Run<'_>], name: &str) -> Comparison {
    let table = read("scipy-mgh.csv");
    let mut solved = HashMap::new();
    for line in table.lines() {
        let fields: Vec<&str> = line.split(',').collect();
        if let [problem, scale, method, "1", _, _, _, evaluations, ..] = fields[..]
            && method == name
        {
            let evaluations: f64 = evaluations.parse().expect("a count");
            solved.insert((problem, scale.to_owned()), evaluations);
        }
    }
    let both = |run: &Run<'_>| {
        let theirs = solved.get(&(run.case.name.as_str(), run.scale.to_string()))?;
        Some((run.end()?.evaluations as f64, *theirs))
    };
    let (ours, scipy): (Vec<f64>, Vec<f64>) = runs
        .iter()
        .filter(|run| run.is_solved())
        .filter_map(both)
        .unzip();
    Comparison {
        runs: ours.len(),
        ours: median(ours),
        scipy: median(scipy),
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}
