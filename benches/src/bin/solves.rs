//! `.minimize` with no settings beside basin and argmin with hand-written derivatives.
//!
//! Arguments choose rows: `solves chained 2 16`, or `solves 2..100`.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Duration;

use optim::prelude::*;
use optim_benches::objectives::*;
use optim_benches::{Contender, Filter, Ratios, Table, Times, race, ratio, time};
use peers::problems::{Chained, Cluster, Exponentials, Extended, Logistic, Peaks, Surface};
use peers::solves::{Family, GAP, HOPELESS, Outcome, Solved, TIME_CAP, Trial, confirmed_value};

const BUDGET: Duration = Duration::from_millis(80);
const FAMILIES: [Family; 4] = [
    Family::Bfgs,
    Family::Lbfgs,
    Family::TrustRegion,
    Family::Argmin,
];

/// What optim found in its trial run.
struct Found {
    x: Vec<f64>,
    account: String,
}

/// optim on one shape of the variables.
struct Ours<'a> {
    shape: &'static str,
    trial: Result<Found, optim::Error>,
    contender: Contender<'a>,
}

macro_rules! ours {
    ($shape:literal, $function:ident, $start:expr, $data:tt) => {{
        let start = $start;
        let trial = ours!(@bind $function $data).max_time(TIME_CAP).minimize(start).map(|min| Found {
            x: min.x.to_vec(),
            account: format!("{}; {} steps, {} calls", min.method, min.iterations, min.evaluations),
        });
        let solve = move || ours!(@bind $function $data).minimize(black_box(start));
        Ours { shape: $shape, trial, contender: Contender::new($shape, solve) }
    }};
    (@bind $function:ident ()) => { $function };
    (@bind $function:ident $data:tt) => { $function.with $data };
}

/// A problem that optim is compiled for.
trait Benchmarked: Solved {
    fn ours<'a>(&'a self, start: &'a [f64]) -> Vec<Ours<'a>>;
}

macro_rules! benchmarked {
    ($($Problem:ty: |$problem:pat_param| $slice:ident $data:tt $(, $array:ident: $n:literal)*;)*) => {$(
        impl Benchmarked for $Problem {
            fn ours<'a>(&'a self, start: &'a [f64]) -> Vec<Ours<'a>> {
                let $problem = self;
                let mut shapes = vec![ours!("slice", $slice, start, $data)];
                $(if let Ok(start) = <[f64; $n]>::try_from(start) {
                    shapes.push(ours!("array", $array, start, $data));
                })*
                shapes
            }
        }
    )*};
}

benchmarked! {
    Chained: |_| chained(), chained_2: 2, chained_16: 16;
    Extended: |_| extended(), extended_4: 4;
    Exponentials: |p| exponentials(&p.0.t, &p.0.y), exponentials_2: 2, exponentials_6: 6;
    Peaks: |p| peaks(&p.0.t, &p.0.y), peaks_3: 3, peaks_9: 9;
    Logistic: |p| logistic(&p.features, &p.labels), logistic_7: 7;
    Cluster: |_| cluster(), cluster_9: 9;
    Surface: |p| surface(p.side, &p.edge), surface_9: 9;
}

/// A peer's method that reached a minimum.
struct Finisher {
    family: Family,
    name: String,
    iterations: u64,
    elsewhere: bool,
}

/// How the peers fared on one problem.
#[derive(Default)]
struct Field {
    finishers: Vec<Finisher>,
    capped: Vec<Family>,
    failed: Vec<Family>,
    beats_optim: bool,
}

impl Field {
    fn enter<'a>(&mut self, trial: Trial<'a>) -> Option<Contender<'a>> {
        let family = trial.family;
        self.beats_optim |= trial.beats_reference;
        match trial.outcome {
            Outcome::Solved {
                contender,
                iterations,
                elsewhere,
            } => {
                let name = contender.name().into();
                self.finishers.push(Finisher {
                    family,
                    name,
                    iterations,
                    elsewhere,
                });
                return Some(contender);
            }
            Outcome::Capped => self.capped.push(family),
            Outcome::Failed => self.failed.push(family),
        }
        None
    }

    fn fastest(&self, times: &Times, chosen: impl Fn(Family) -> bool) -> Option<(&Finisher, f64)> {
        let finishers = self
            .finishers
            .iter()
            .filter(|finisher| chosen(finisher.family));
        let timed = finishers.filter_map(|finisher| Some((finisher, times.of(&finisher.name)?)));
        timed.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn cell(&self, times: &Times, family: Family) -> String {
        match self.fastest(times, |other| other == family) {
            Some((finisher, seconds)) => {
                time(seconds) + if finisher.elsewhere { " †" } else { "" }
            }
            None if self.capped.contains(&family) => "capped".into(),
            None if self.failed.contains(&family) => "failed".into(),
            None => time(None),
        }
    }
}

struct Report {
    filter: Filter,
    table: Table,
    over_basin: Ratios,
    over_argmin: Ratios,
    failures: Vec<String>,
}

impl Report {
    fn run<P: Benchmarked>(&mut self, sizes: &[usize]) {
        for &n in sizes {
            if self.filter.chooses(P::NAME, n) {
                self.measure(&P::new(n));
            }
        }
    }

    fn measure<P: Benchmarked>(&mut self, problem: &P) {
        let start = problem.start();
        let n = start.len();
        let (mut contenders, mut accounts, mut reference) = (Vec::new(), Vec::new(), None);
        for Ours {
            shape,
            trial,
            contender,
        } in problem.ours(&start)
        {
            let confirmed = trial.map_err(|error| error.to_string()).and_then(|found| {
                let value = confirmed_value(problem, &found.x).ok_or("the gradient is not zero")?;
                Ok((value, found.account))
            });
            match confirmed {
                Ok((value, account)) => {
                    reference.get_or_insert(value);
                    contenders.push(contender);
                    accounts.push((shape, account));
                }
                Err(cause) => {
                    self.failures
                        .push(format!("{} {n} {shape}: {cause}", P::NAME));
                    accounts.push((shape, "**failed**".into()));
                }
            }
        }
        let mut field = Field::default();
        contenders.extend(
            problem
                .trials(reference)
                .into_iter()
                .filter_map(|trial| field.enter(trial)),
        );
        if field.beats_optim {
            self.failures
                .push(format!("{} {n}: the value is not within the gap", P::NAME));
        }
        let times = race(contenders, BUDGET);

        let basin = field.fastest(&times, |family| family != Family::Argmin);
        let argmin = field.fastest(&times, |family| family == Family::Argmin);
        for (shape, account) in accounts {
            let ours = times.of(shape);
            let over = |peer: Option<(_, f64)>| Some(ours? / peer?.1);
            let mut cells = vec![P::NAME.into(), n.to_string(), shape.into()];
            cells.extend(FAMILIES.map(|family| field.cell(&times, family)));
            cells.extend([time(ours), ratio(over(basin)), account]);
            cells.push(basin.map_or(time(None), |(best, _)| {
                format!("{}; {} steps", best.name, best.iterations)
            }));
            self.table.row(cells);
            for (ratios, peer) in [
                (&mut self.over_basin, basin),
                (&mut self.over_argmin, argmin),
            ] {
                if let Some(value) = over(peer) {
                    ratios.push(format!("{} {n} {shape}", P::NAME), value);
                }
            }
        }
    }
}

fn main() -> ExitCode {
    let columns = [
        "problem",
        "n",
        "shape",
        "basin BFGS",
        "basin L-BFGS",
        "basin trust region",
        "argmin",
        "optim",
        "optim / basin",
        "optim's method",
        "basin's fastest",
    ];
    let mut report = Report {
        filter: Filter::from_arguments(),
        table: Table::new("Solves", &columns),
        over_basin: Ratios::default(),
        over_argmin: Ratios::default(),
        failures: Vec::new(),
    };
    // The chain takes steps in proportion to its length, so at 10,000 it is beyond the time cap.
    report.run::<Chained>(&[2, 3, 6, 16, 100, 1_000]);
    report.run::<Extended>(&[4, 30, 100, 1_000, 10_000]);
    report.run::<Exponentials>(&[2, 4, 6]);
    report.run::<Peaks>(&[3, 9, 30]);
    report.run::<Logistic>(&[3, 7, 30, 100, 300]);
    report.run::<Cluster>(&[9, 18, 39, 114]);
    report.run::<Surface>(&[9, 100, 961, 10_000]);

    println!(
        "\noptim runs to its own default test. A peer is told the minimum, and stops at the first \
         iterate within {GAP:e} max(1, |f|) of it. Each column is the best over backends, line \
         searches and subproblem solvers. \"capped\": over {TIME_CAP:?}, or over {HOPELESS} times \
         its crate's best. †: timed to another local minimum."
    );
    report
        .over_basin
        .summarise("optim over basin's fastest", 1.25);
    report
        .over_argmin
        .summarise("optim over argmin's fastest", 1.25);
    if report.failures.is_empty() {
        return ExitCode::SUCCESS;
    }
    println!("\n**optim fell short on these rows (the means leave out those with no time)**:\n");
    for failure in &report.failures {
        println!("- {failure}");
    }
    ExitCode::FAILURE
}
