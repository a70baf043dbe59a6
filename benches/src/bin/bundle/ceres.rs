//! Ceres Solver, through `benches/ceres_bundle.cc`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::Result;
use crate::scene::Scene;

const SOLVERS: [&str; 3] = ["DENSE_SCHUR", "SPARSE_SCHUR", "ITERATIVE_SCHUR"];
const SOURCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/ceres_bundle.cc");

pub struct Ceres(PathBuf);

#[derive(Clone, Copy)]
pub struct Run {
    pub solver: &'static str,
    /// To a cost within 1e-12 of the target, and within 1e-6.
    pub seconds: f64,
    pub rough_seconds: f64,
    pub iterations: f64,
    pub mebibytes: f64,
}

impl Ceres {
    /// `None` without a C++ compiler and Ceres.
    pub fn build() -> Option<Self> {
        let program = env::current_exe().ok()?.with_file_name("ceres_bundle");
        let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
        let compile = || {
            Command::new("c++")
                .args([
                    "-O3",
                    "-DNDEBUG",
                    "-std=c++17",
                    "-I/usr/include/eigen3",
                    SOURCE,
                    "-o",
                ])
                .arg(&program)
                .args(["-lceres", "-lglog"])
                .output()
                .is_ok_and(|output| output.status.success())
        };
        (modified(&program) > modified(Path::new(SOURCE)) || compile()).then_some(Self(program))
    }

    /// The fastest of `rounds` runs to the sum of squares `target`, by the fastest solver that gets there.
    pub fn solve(&self, scene: &Scene, target: f64, rounds: usize) -> Result<Option<Run>> {
        let file = self.0.with_extension("txt");
        fs::write(&file, scene.text())?;
        let mut best: Option<Run> = None;
        for round in 0..SOLVERS.len() + rounds - 1 {
            let Some(solver) = SOLVERS.get(round).copied().or(best.map(|run| run.solver)) else {
                break;
            };
            let run = self.run(&file, solver, target)?;
            best = (best.into_iter().chain(run)).min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        }
        fs::remove_file(file)?;
        Ok(best)
    }

    fn run(&self, file: &Path, solver: &'static str, target: f64) -> Result<Option<Run>> {
        let output = Command::new(&self.0)
            .arg(file)
            .args([solver, &format!("{target:e}")])
            .env("OMP_NUM_THREADS", "1")
            .env("OPENBLAS_NUM_THREADS", "1")
            .output()?;
        let figures = crate::figures(output).ok();
        Ok(
            figures.map(|[seconds, rough_seconds, iterations, mebibytes]| Run {
                solver,
                seconds,
                rough_seconds,
                iterations,
                mebibytes,
            }),
        )
    }
}
