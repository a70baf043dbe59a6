//! Interleaved timing. Interference only ever adds time, so the least of many short batches is kept.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// Long against the clock's resolution, and short against the scheduler's time slice.
const BATCH: Duration = Duration::from_micros(200);
/// A contender is timed this often even if it overruns its budget.
const FEWEST_ROUNDS: usize = 3;

/// Something to time.
pub struct Contender<'a> {
    name: String,
    repeat: Box<dyn FnMut(u32) + 'a>,
}

impl<'a> Contender<'a> {
    /// `call` should pass its inputs through `black_box`; its output is passed through here.
    pub fn new<R>(name: impl Into<String>, mut call: impl FnMut() -> R + 'a) -> Self {
        Self {
            name: name.into(),
            repeat: Box::new(move |calls| {
                for _ in 0..calls {
                    black_box(&call());
                }
            }),
        }
    }

    /// The name that its time is filed under.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn time(&mut self, calls: u32) -> Duration {
        let start = Instant::now();
        (self.repeat)(calls);
        start.elapsed()
    }
}

/// A contender's progress through a race.
struct Lane<'a> {
    contender: Contender<'a>,
    calls: u32,
    least: f64,
    spent: Duration,
}

impl Lane<'_> {
    fn run_batch(&mut self) {
        let elapsed = self.contender.time(self.calls);
        self.spent += elapsed;
        self.least = self
            .least
            .min(elapsed.as_secs_f64() / f64::from(self.calls));
        self.calls = (BATCH.as_secs_f64() / self.least).clamp(1.0, 1e6) as u32;
    }
}

/// Seconds a call, by contender.
pub struct Times(Vec<(String, f64)>);

impl Times {
    /// The time of the contender with this name.
    pub fn of(&self, name: &str) -> Option<f64> {
        self.fastest(|other| other == name).map(|(_, time)| time)
    }

    /// The name and time of the fastest contender among those whose names are chosen.
    pub fn fastest(&self, chosen: impl Fn(&str) -> bool) -> Option<(&str, f64)> {
        let entries = self.0.iter().map(|(name, time)| (name.as_str(), *time));
        entries
            .filter(|(name, _)| chosen(name))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// Runs the contenders in turn, a batch at a time, until each has had `budget`.
pub fn race<'a>(contenders: impl IntoIterator<Item = Contender<'a>>, budget: Duration) -> Times {
    let lane = |contender| Lane {
        contender,
        calls: 1,
        least: f64::INFINITY,
        spent: Duration::ZERO,
    };
    let mut lanes: Vec<_> = contenders.into_iter().map(lane).collect();
    for round in 0.. {
        let running = |lane: &&mut Lane| round < FEWEST_ROUNDS || lane.spent < budget;
        if lanes
            .iter_mut()
            .filter(running)
            .map(Lane::run_batch)
            .count()
            == 0
        {
            break;
        }
    }
    let result = |lane: Lane| (lane.contender.name, lane.least);
    Times(lanes.into_iter().map(result).collect())
}
