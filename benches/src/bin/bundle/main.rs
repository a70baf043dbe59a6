//! A bundle adjustment beside Ceres Solver, and other sparse fits. Each solve has a process of its own, for
//! its peak memory. Needs Linux's `/proc`; without a C++ compiler and Ceres, its columns are empty.
//!
//! Arguments choose rows: `bundle adjustment 5000`, or `bundle pose`.

mod ceres;
mod others;
mod scene;

use std::env;
use std::error::Error;
use std::process::{Command, Output};
use std::time::Instant;

use ceres::Ceres;
use optim::prelude::*;
use optim_benches::{Filter, Table, memory, ratio, time};
use scene::{Scene, reprojection};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The first argument of a child process.
const CHILD: &str = "--child";
const ROUNDS: usize = 3;
const BUNDLE: &str = "bundle adjustment";
const CAMERAS: usize = 50;
const POINTS: [usize; 2] = [5_000, 50_000];

/// What a child process reports.
struct Run {
    seconds: f64,
    mebibytes: f64,
    iterations: f64,
    value: f64,
    /// For all the standard errors; NaN if there are none.
    error_seconds: f64,
}

impl Run {
    fn print(
        solve: impl FnOnce() -> std::result::Result<Fit<Vec<f64>>, optim::Error>,
    ) -> Result<()> {
        let began = Instant::now();
        let fit = solve()?;
        let (seconds, mebibytes) = (began.elapsed().as_secs_f64(), memory("VmHWM")?);
        let began = Instant::now();
        let errors = fit
            .standard_errors()
            .map_or(f64::NAN, |_| began.elapsed().as_secs_f64());
        println!(
            "{seconds} {mebibytes} {} {} {errors}",
            fit.iterations, fit.value
        );
        Ok(())
    }

    fn fastest(job: &str, size: usize) -> Result<Self> {
        let mut runs = Vec::new();
        for _ in 0..ROUNDS {
            let output = Command::new(env::current_exe()?)
                .args([CHILD, job, &size.to_string()])
                .output()?;
            let [seconds, mebibytes, iterations, value, error_seconds] = figures(output)?;
            runs.push(Self {
                seconds,
                mebibytes,
                iterations,
                value,
                error_seconds,
            });
        }
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(runs.swap_remove(0))
    }
}

/// The numbers that a process has printed.
fn figures<const N: usize>(output: Output) -> Result<[f64; N]> {
    let words = str::from_utf8(&output.stdout)?.split_whitespace();
    let numbers: Vec<f64> = words.map_while(|word| word.parse().ok()).collect();
    (numbers.try_into()).map_err(|_| String::from_utf8_lossy(&output.stderr).into())
}

fn mebibytes(size: f64) -> String {
    format!("{size:.0} MiB")
}

fn bundles(filter: &Filter) -> Result<()> {
    let columns = [
        "points",
        "residuals",
        "optim",
        "steps",
        "peak",
        "over the row above",
        "Ceres",
        "steps",
        "peak",
        "its solver",
        "over Ceres",
        "over Ceres to 1e-6",
    ];
    let mut table = Table::new("Bundle adjustment of 50 cameras", &columns);
    let mut above = None;
    for points in POINTS
        .into_iter()
        .filter(|&points| filter.chooses(BUNDLE, points))
    {
        let (ours, scene) = (Run::fastest(BUNDLE, points)?, Scene::new(CAMERAS, points));
        let theirs = match Ceres::build() {
            Some(ceres) => ceres.solve(&scene, ours.value, ROUNDS)?,
            None => None,
        };
        let cell = |text: fn(ceres::Run) -> String| theirs.map_or("-".into(), text);
        table.row([
            points.to_string(),
            (2 * scene.observations.len()).to_string(),
            time(ours.seconds),
            ours.iterations.to_string(),
            mebibytes(ours.mebibytes),
            ratio(
                above
                    .replace(ours.seconds)
                    .map(|above| ours.seconds / above),
            ),
            cell(|run| time(run.seconds)),
            cell(|run| run.iterations.to_string()),
            cell(|run| mebibytes(run.mebibytes)),
            cell(|run| run.solver.into()),
            ratio(theirs.map(|run| ours.seconds / run.seconds)),
            ratio(theirs.map(|run| ours.seconds / run.rough_seconds)),
        ]);
    }
    Ok(())
}

fn other_fits(filter: &Filter) -> Result<()> {
    let columns = [
        "model",
        "parameters",
        "time",
        "steps",
        "peak",
        "all standard errors",
    ];
    let mut table = Table::new("Other sparse fits", &columns);
    for (name, _) in others::ALL {
        for size in others::SIZES
            .into_iter()
            .filter(|&size| filter.chooses(name, size))
        {
            let run = Run::fastest(name, size)?;
            table.row([
                name.into(),
                size.to_string(),
                time(run.seconds),
                run.iterations.to_string(),
                mebibytes(run.mebibytes),
                time(Some(run.error_seconds).filter(|seconds| seconds.is_finite())),
            ]);
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    match &Vec::from_iter(env::args().skip(1))[..] {
        [first, job, points] if first == CHILD && job == BUNDLE => {
            let scene = Scene::new(CAMERAS, points.parse()?);
            Run::print(|| reprojection.with(&scene).minimize(&scene.start))
        }
        [first, job, size] if first == CHILD => {
            let (_, pose) =
                (others::ALL.iter().find(|(name, _)| name == job)).ok_or("no such model")?;
            Run::print(pose(size.parse()?))
        }
        _ => {
            let filter = Filter::from_arguments();
            bundles(&filter)?;
            other_fits(&filter)
        }
    }
}
