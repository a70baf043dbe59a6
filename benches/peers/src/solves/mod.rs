//! The solver crates, with hand-written derivatives.
//!
//! A peer is told the minimum's value, and stops at
//! the first iterate that comes within [`GAP`] of it. No stopping rule could be cheaper.

mod argmin;
mod basin;
mod hand;
mod storage;

use std::hint::black_box;
use std::rc::Rc;
use std::time::{Duration, Instant};

use harness::Contender;

use crate::problems::Problem;
use hand::Hand;

/// The share of `max(1, |f|)` by which a solve may miss the minimum: about six digits in `x`.
pub const GAP: f64 = 1e-12;
/// A point with no steeper slope than this is taken for a minimum.
const FLAT: f64 = 1e-5;
/// Minima whose values differ by a greater share than this are different minima.
const DISTINCT: f64 = 1e-6;
/// The longest that any one solve may take.
pub const TIME_CAP: Duration = Duration::from_secs(3);
/// A method is given up once it has taken this many times as long as its crate's best.
pub const HOPELESS: u32 = 4;
/// But never sooner than this, which a busy machine can lose between two instructions.
const SHORTEST_CAP: Duration = Duration::from_millis(50);
/// Above this size one step with a dense matrix takes longer than a whole solve without.
const LARGEST_DENSE: usize = 300;

/// The kinds of method.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Bfgs,
    Lbfgs,
    TrustRegion,
    /// Any of argmin's; the others are basin's.
    Argmin,
}

/// When a run stops, if its own tests do not stop it first.
#[derive(Clone, Copy)]
struct Goal {
    value: f64,
    cap: Option<Duration>,
}

/// Runs from the start, writes the last point, and returns the iterations.
type Run<'a> = Box<dyn Fn(Goal, &mut [f64]) -> u64 + 'a>;

struct Method<'a> {
    family: Family,
    name: String,
    run: Run<'a>,
}

/// Where a run ended.
struct End {
    value: f64,
    is_flat: bool,
    iterations: u64,
    elapsed: Duration,
}

/// How a method's trial run ended.
pub enum Outcome<'a> {
    Solved {
        contender: Contender<'a>,
        iterations: u64,
        /// It found another local minimum than the reference, and is timed to that one.
        elsewhere: bool,
    },
    Capped,
    Failed,
}

/// A method, and how it fared.
pub struct Trial<'a> {
    pub family: Family,
    pub outcome: Outcome<'a>,
    /// It went lower than the reference by more than the gap, so the reference is not accurate.
    pub beats_reference: bool,
}

/// The value at `x` if the hand-written gradient says that it is a minimum.
pub fn confirmed_value(problem: &impl Problem, x: &[f64]) -> Option<f64> {
    let mut gradient = vec![0.0; x.len()];
    let value = problem.gradient(x, &mut gradient);
    is_flat(&gradient).then_some(value)
}

/// Whether this gradient is small enough to be that of a minimum.
pub fn is_flat(gradient: &[f64]) -> bool {
    gradient.iter().all(|slope| slope.abs() <= FLAT)
}

fn is_near(value: f64, minimum: f64, share: f64) -> bool {
    (value - minimum).abs() <= share * minimum.abs().max(1.0)
}

/// Tries every method, backend and line search.
fn try_all<'a, P: Problem>(problem: &'a P, reference: Option<f64>) -> Vec<Trial<'a>> {
    let hand = Rc::new(Hand::new(problem));
    let mut methods = basin::methods::<P>(problem, &hand);
    methods.extend(argmin::methods(&hand));
    try_methods(&hand, methods, reference)
}

/// The trials of basin's methods that need only a gradient, which returns the value too.
/// `reference` is the value at optim's minimum, if it found one.
pub fn quasi_newton_trials<'a>(
    start: Vec<f64>,
    value: &'a dyn Fn(&[f64]) -> f64,
    gradient: &'a dyn Fn(&[f64], &mut [f64]) -> f64,
    reference: Option<f64>,
) -> Vec<Trial<'a>> {
    let hand = Rc::new(Hand::first_order(
        start,
        Box::new(value),
        Box::new(gradient),
    ));
    try_methods(&hand, basin::quasi_newton(&hand), reference)
}

/// Tries each method, and sets those that succeed to stop at the gap.
fn try_methods<'a>(
    hand: &Hand,
    methods: Vec<Method<'a>>,
    reference: Option<f64>,
) -> Vec<Trial<'a>> {
    let mut x = hand.start.clone();
    let mut gradient = x.clone();
    let mut caps = [TIME_CAP; 2];
    let attempt = |Method { family, name, run }| {
        let cap = &mut caps[usize::from(family == Family::Argmin)];
        let mut reach = |value| {
            let began = Instant::now();
            let iterations = run(
                Goal {
                    value,
                    cap: Some(*cap),
                },
                &mut x,
            );
            let elapsed = began.elapsed();
            (hand.gradient)(&x, &mut gradient);
            End {
                value: (hand.value)(&x),
                is_flat: is_flat(&gradient),
                iterations,
                elapsed,
            }
        };
        // First to the method's own end, to see which minimum it is heading for.
        let own = reach(f64::NEG_INFINITY);
        let another = own.is_flat
            && own.elapsed < *cap
            && reference.is_none_or(|minimum| !is_near(own.value, minimum, DISTINCT));
        let minimum = if another { Some(own.value) } else { reference };
        let value = minimum.map_or(f64::NEG_INFINITY, |minimum| {
            minimum + GAP * minimum.abs().max(1.0)
        });
        let end = reach(value);
        let outcome = if end.value <= value {
            *cap = (end.elapsed * HOPELESS).max(SHORTEST_CAP).min(*cap);
            let (goal, mut x) = (Goal { value, cap: None }, x.clone());
            Outcome::Solved {
                contender: Contender::new(name, move || run(black_box(goal), black_box(&mut x))),
                iterations: end.iterations,
                elsewhere: another && reference.is_some(),
            }
        } else if end.elapsed >= *cap {
            Outcome::Capped
        } else {
            Outcome::Failed
        };
        let beats_reference = reference.is_some_and(|minimum| {
            own.value < minimum
                && is_near(own.value, minimum, DISTINCT)
                && !is_near(own.value, minimum, GAP)
        });
        Trial {
            family,
            outcome,
            beats_reference,
        }
    };
    methods.into_iter().map(attempt).collect()
}

/// A problem that the solvers are compiled for.
pub trait Solved: Problem {
    /// Every method's trial. `reference` is the value at optim's minimum, if it found one.
    fn trials(&self, reference: Option<f64>) -> Vec<Trial<'_>>;
}

macro_rules! solved {
    ($($Problem:ident)*) => {$(
        impl Solved for crate::problems::$Problem {
            fn trials(&self, reference: Option<f64>) -> Vec<Trial<'_>> {
                try_all(self, reference)
            }
        }
    )*};
}
solved!(Chained Extended Exponentials Peaks Logistic Cluster Surface);
