//! The table of solves.

use std::hint::black_box;
use std::time::{Duration, Instant};

use harness::{Contender, Filter, Ratios, Table, race, ratio, time};
use optim::{ErrorKind, Minimum};
use peers::solves::{GAP, Outcome, is_flat, quasi_newton_trials};

use crate::posed::Minimised;

const BUDGET: Duration = Duration::from_millis(80);
/// A solve by optim that takes longer counts as a failure.
const TIME_CAP: Duration = Duration::from_secs(10);
/// A solve this long is timed by its trial alone, since it averages over the machine's noise.
const LONG: Duration = Duration::from_secs(1);

/// How optim's trial run went.
struct Attempt {
    /// The value at the minimum, or what went wrong.
    minimum: Result<f64, String>,
    /// The time to the minimum or to the cap. Leaving a capped solve out would flatter the mean.
    elapsed: Option<Duration>,
    account: String,
}

fn account<X>(min: &Minimum<X>) -> String {
    format!(
        "{}; {} steps, {} calls",
        min.method, min.iterations, min.evaluations
    )
}

/// Solves with optim, and holds the result to the gradient by hand.
fn try_optim<M: Minimised>(model: &M, start: &M::Variables) -> Attempt {
    let began = Instant::now();
    let result = model.minimize(start, Some(TIME_CAP));
    let elapsed = began.elapsed();
    let failed = |cause| Attempt {
        minimum: Err(cause),
        elapsed: None,
        account: "**failed**".into(),
    };
    match result {
        Ok(min) => {
            let x = M::flatten(&min.x);
            let mut gradient = vec![0.0; x.len()];
            let value = model.gradient(&x, &mut gradient);
            if !is_flat(&gradient) {
                return failed("the gradient is not zero".into());
            }
            Attempt {
                minimum: Ok(value),
                elapsed: Some(elapsed),
                account: account(&min),
            }
        }
        Err(error) => match (error.kind(), error.best()) {
            (ErrorKind::TimeLimit, Some(best)) => Attempt {
                minimum: Err(format!("no minimum within {TIME_CAP:?}")),
                elapsed: Some(elapsed),
                account: format!("**capped**: {}", account(best)),
            },
            _ => failed(error.to_string()),
        },
    }
}

pub struct Solves<'a> {
    filter: &'a Filter,
    table: Table,
    over_basin: Ratios,
    has_rows: bool,
    failures: Vec<String>,
}

impl<'a> Solves<'a> {
    pub fn new(filter: &'a Filter) -> Self {
        let columns = [
            "model",
            "n",
            "basin",
            "optim",
            "optim / basin",
            "optim's method",
            "basin's fastest",
        ];
        Self {
            filter,
            table: Table::new("Solves of models", &columns),
            over_basin: Ratios::default(),
            has_rows: false,
            failures: Vec::new(),
        }
    }

    pub fn run<M: Minimised>(&mut self) {
        let model = M::generate();
        let start = model.start();
        if self
            .filter
            .chooses(&format!("solves {}", M::NAME), start.len())
        {
            self.has_rows = true;
            self.measure(&model, &start);
        }
    }

    fn measure<M: Minimised>(&mut self, model: &M, start: &[f64]) {
        let mut fail = |cause: &str| self.failures.push(format!("{}: {cause}", M::NAME));
        let variables = M::variables(start);
        let attempt = try_optim(model, &variables);
        let reference = attempt.minimum.inspect_err(|cause| fail(cause)).ok();

        let value = |x: &[f64]| model.value(&M::variables(x));
        let gradient = |x: &[f64], gradient: &mut [f64]| model.gradient(x, gradient);
        let trials = quasi_newton_trials(start.to_vec(), &value, &gradient, reference);
        if trials.iter().any(|trial| trial.beats_reference) {
            fail("the value is not within the gap");
        }
        let (mut contenders, mut finishers) = (Vec::new(), Vec::new());
        for trial in trials {
            if let Outcome::Solved {
                contender,
                iterations,
                elsewhere,
            } = trial.outcome
            {
                finishers.push((contender.name().to_owned(), iterations, elsewhere));
                contenders.push(contender);
            }
        }
        if finishers.is_empty() {
            fail("no method of basin's reached a minimum");
        }
        if attempt.elapsed.is_some_and(|elapsed| elapsed < LONG) {
            contenders.push(Contender::new("optim", || {
                model.minimize(black_box(&variables), None)
            }));
        }
        let times = race(contenders, BUDGET);

        let trial_time = attempt.elapsed.map(|elapsed| elapsed.as_secs_f64());
        let ours = times.of("optim").or(trial_time);
        let timed = finishers
            .iter()
            .filter_map(|finisher| Some((finisher, times.of(&finisher.0)?)));
        let basin = timed.min_by(|a, b| a.1.total_cmp(&b.1));
        let over = ours.zip(basin).map(|(ours, (_, basin))| ours / basin);
        let [basin_time, basin_account] = match basin {
            Some(((name, iterations, elsewhere), seconds)) => [
                time(seconds) + if *elsewhere { " †" } else { "" },
                format!("{name}; {iterations} steps"),
            ],
            None => [time(None), "**failed**".into()],
        };
        self.table.row([
            M::NAME.into(),
            start.len().to_string(),
            basin_time,
            time(ours),
            ratio(over),
            attempt.account,
            basin_account,
        ]);
        if let Some(over) = over {
            self.over_basin.push(M::NAME, over);
        }
    }

    /// Prints the mean, and returns the checks that failed.
    pub fn finish(self) -> Vec<String> {
        if self.has_rows {
            println!(
                "\noptim runs to its own default test. basin is told the minimum, and stops at the \
                 first iterate within {GAP:e} max(1, |f|) of it. Its time is the best of BFGS and \
                 L-BFGS, over backends and line searches. †: timed to another local minimum. \
                 A capped solve counts with its time so far, which is too little."
            );
        }
        self.over_basin.summarise("optim over basin's fastest", 8.0);
        self.failures
    }
}
