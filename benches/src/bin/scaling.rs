//! Time and peak memory of large problems, each in a process of its own. Needs Linux's `/proc`.
//!
//! Arguments choose rows: `scaling banded extended`, or `scaling likelihood`.

use std::env;
use std::error::Error;
use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

use optim::prelude::*;
use optim_benches::objectives::{chained, extended};
use optim_benches::{Filter, Table, memory, ratio, time};
use peers::problems::{Chained, Extended, Problem as _, noise};
use peers::solves::confirmed_value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The first argument of a child process.
const CHILD: &str = "--child";
const ROUNDS: usize = 3;
/// No further round of a comparison starts after this long.
const PATIENCE: Duration = Duration::from_secs(25);
const TIME_CAP: Duration = Duration::from_secs(60);
const VARIABLES: [usize; 2] = [100_000, 1_000_000];
const ROWS: usize = 10_000_000;

/// What a child process reports.
#[derive(Clone)]
struct Run {
    seconds: f64,
    mebibytes: f64,
    /// Says what was found, in enough digits that equal accounts mean equal bits.
    account: String,
}

impl Run {
    fn print(&self) {
        println!("{}\t{}\t{}", self.seconds, self.mebibytes, self.account);
    }

    fn in_child(job: &str, size: usize, threads: usize) -> Result<Self> {
        let output = Command::new(env::current_exe()?)
            .args([CHILD, job, &size.to_string()])
            .env("RAYON_NUM_THREADS", threads.to_string())
            .output()?;
        let line = String::from_utf8(output.stdout)?;
        let [seconds, mebibytes, account] = line.trim().split('\t').collect::<Vec<_>>()[..] else {
            return Err(
                format!("{job} {size}: {}", String::from_utf8_lossy(&output.stderr)).into(),
            );
        };
        Ok(Self {
            seconds: seconds.parse()?,
            mebibytes: mebibytes.parse()?,
            account: account.into(),
        })
    }
}

fn banded(name: &str, n: usize) -> Result<Run> {
    // From the usual start the chain needs steps in proportion to its length, whatever the method.
    let start = match name {
        "chained" => noise(10, n).iter().map(|shift| 1.2 + 0.1 * shift).collect(),
        _ => Extended::new(n).start(),
    };
    let began = Instant::now();
    let min = match name {
        "chained" => chained.max_time(TIME_CAP).minimize(&start),
        _ => extended.max_time(TIME_CAP).minimize(&start),
    }?;
    let (seconds, mebibytes) = (began.elapsed().as_secs_f64(), memory("VmHWM")?);
    let value = match name {
        "chained" => confirmed_value(&Chained::new(n), &min.x),
        _ => confirmed_value(&Extended::new(n), &min.x),
    };
    let value = value.ok_or("the gradient by hand is not zero")?;
    let account = format!("{}; {} steps; f = {value:.1e}", min.method, min.iterations);
    Ok(Run {
        seconds,
        mebibytes,
        account,
    })
}

/// A straight line with Student's t errors of four degrees of freedom.
#[objective]
fn regression(intercept: f64, slope: f64, log_scale: f64, rows: &[[f64; 2]]) -> f64 {
    let precision = (-log_scale).exp();
    optim::sum(rows, |row| {
        let z = (row[1] - intercept - slope * row[0]) * precision;
        log_scale + 2.5 * (1.0 + 0.25 * z * z).ln()
    })
}

fn likelihood(solve: bool, count: usize) -> Result<Run> {
    // Built in place, so that the peak before the fit is the data alone.
    let mut draws = noise(11, 2 * count);
    for [t, y] in draws.as_chunks_mut().0 {
        *y = 1.0 + 2.0 * *t + 0.5 * y.powi(3);
    }
    let problem = regression.with(draws.as_chunks().0).max_time(TIME_CAP);
    let (start, data) = (black_box([0.5, 1.5, -1.0]), memory("VmRSS")?);
    let began = Instant::now();
    let account = if solve {
        let min = problem.minimize(start)?;
        format!("{}; {} steps; {:?}", min.method, min.iterations, min.x)
    } else {
        format!("{:?}", problem.gradient(start).as_slice())
    };
    let seconds = began.elapsed().as_secs_f64();
    Ok(Run {
        seconds,
        mebibytes: memory("VmHWM")? - data,
        account,
    })
}

/// Runs two settings in turn, and keeps each one's least time and greatest memory.
fn compare(run: impl Fn(usize) -> Result<Run>) -> Result<[Run; 2]> {
    let began = Instant::now();
    let mut best = [run(0)?, run(1)?];
    for _ in (1..ROUNDS).take_while(|_| began.elapsed() < PATIENCE) {
        for (setting, best) in best.iter_mut().enumerate() {
            let again = run(setting)?;
            best.seconds = best.seconds.min(again.seconds);
            best.mebibytes = best.mebibytes.max(again.mebibytes);
        }
    }
    Ok(best)
}

fn cells(name: &str, [first, second]: &[Run; 2], quotient: f64, remark: &str) -> Vec<String> {
    let memory = |run: &Run| format!("{:.1} MiB", run.mebibytes);
    vec![
        name.into(),
        time(first.seconds),
        time(second.seconds),
        ratio(quotient),
        memory(first),
        memory(second),
        remark.into(),
    ]
}

fn report(filter: &Filter) -> Result<()> {
    let mut failures = Vec::new();
    let columns = [
        "Rosenbrock",
        "time, 100,000",
        "time, 1,000,000",
        "ratio",
        "peak, 100,000",
        "peak, 1,000,000",
        "result, 1,000,000",
    ];
    let mut table = Table::new("Banded problems with the default method", &columns);
    for job in ["extended", "chained"] {
        if filter.chooses(&format!("banded {job}"), VARIABLES[1]) {
            match compare(|setting| Run::in_child(job, VARIABLES[setting], 1)) {
                Ok(runs) => table.row(cells(
                    job,
                    &runs,
                    runs[1].seconds / runs[0].seconds,
                    &runs[1].account,
                )),
                Err(failure) => failures.push(failure.to_string()),
            }
        }
    }

    let columns = [
        "task",
        "one thread",
        "two threads",
        "speed-up",
        "beyond the data, one",
        "beyond the data, two",
        "same bits",
    ];
    let mut table = Table::new("A likelihood over 10,000,000 rows", &columns);
    for job in ["gradient", "solve"] {
        if filter.chooses(&format!("likelihood {job}"), ROWS) {
            match compare(|setting| Run::in_child(job, ROWS, setting + 1)) {
                Ok(runs) => {
                    let same = if runs[0].account == runs[1].account {
                        "yes"
                    } else {
                        "**no**"
                    };
                    table.row(cells(job, &runs, runs[0].seconds / runs[1].seconds, same));
                }
                Err(failure) => failures.push(failure.to_string()),
            }
        }
    }
    for failure in &failures {
        println!("\n**Failed**: {}", failure.trim());
    }
    if failures.is_empty() {
        Ok(())
    } else {
        Err("some runs failed".into())
    }
}

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    match &arguments[..] {
        [first, job, size] if first == CHILD => {
            let run = match job.as_str() {
                "gradient" => likelihood(false, size.parse()?),
                "solve" => likelihood(true, size.parse()?),
                name => banded(name, size.parse()?),
            };
            run.map(|run| run.print())
        }
        _ => report(&Filter::from_arguments()),
    }
}
