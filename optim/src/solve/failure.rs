//! The ways in which a run can fail, and the words for each.

use super::limits::Limits;
use crate::base::error::{Error, ErrorKind};
use crate::base::minimum::Goal;
use crate::base::names::Naming;
use crate::base::wording::{Count, Rounded, listing};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    /// The value at the start, which is not finite.
    UndefinedStart(f64),
    IterationLimit,
    EvaluationLimit,
    TimeLimit,
    /// The method of this name needs room for so many numbers.
    MemoryLimit {
        method: &'static str,
        entries: usize,
    },
    Interrupted,
    /// The value heads for minus infinity.
    Bottomless,
    /// The value keeps falling as the variable at this position grows.
    Runaway(usize),
    /// The slope dies away, but never turns, as the variable at this position moves on.
    Fading(usize),
    /// The same as it shrinks.
    Vanishing(usize),
    /// Underflow or saturation has left the variable at this position with no effect from the start.
    Plateau(usize),
    /// The value falls without limit as the variable at this position nears its present value,
    Pole(usize),
    /// or zero.
    PoleAtZero(usize),
    /// The variable at this position is too large or too small to compute with.
    Overflow(usize),
    /// Cancellation has left too few digits in the value.
    Precision,
    Kink,
    /// The function falls right up to where it is NaN or infinite.
    Edge,
    /// The unmodified Newton direction leads uphill or does not exist.
    NoDescent,
    /// Full steps have flown off uphill.
    Diverged,
    Stall,
}

/// What a message may mention.
pub struct Context<'a> {
    pub limits: &'a Limits,
    pub has_bounds: bool,
    pub goal: Goal,
    pub names: &'a Naming,
    /// The best point, or the start if there is none.
    pub x: &'a [f64],
}

impl Failure {
    /// Whether the solve as a whole has to end.
    pub fn is_limit(self) -> bool {
        matches!(
            self,
            Self::EvaluationLimit | Self::TimeLimit | Self::Interrupted
        )
    }

    pub fn explain(self, context: &Context<'_>) -> Error {
        let Context {
            limits,
            has_bounds: bounded,
            goal,
            x,
            ..
        } = *context;
        let (noun, point) = (goal.noun(), listing(x));
        let (falling, downhill) = match goal {
            Goal::Minimum => ("falling", "downhill"),
            Goal::Maximum => ("rising", "uphill"),
        };
        let variable = |index: usize| context.names.names().get(index);
        let resume = "or start again from the error's `best()` point";
        let restrain = "check the model and its sign, or set `.bounds(..)`";
        let (kind, message) = match self {
            Self::UndefinedStart(value) => (
                ErrorKind::NonFiniteValue,
                format!(
                    "the objective is {} at the starting point {point}{}; start where it is {}, or \
                     set `.bounds(..)`{}",
                    if value.is_nan() {
                        "NaN".into()
                    } else {
                        format!("infinite ({})", goal.sign() * value)
                    },
                    if bounded {
                        " (once moved within the bounds)"
                    } else {
                        ""
                    },
                    if value.is_nan() { "defined" } else { "finite" },
                    if value.is_nan() {
                        "; if it takes data, look for NaN there"
                    } else {
                        ""
                    },
                ),
            ),
            Self::IterationLimit => (
                ErrorKind::IterationLimit,
                format!(
                    "no {noun} was reached within the limit of {}; raise `.max_iterations(..)`, \
                     {resume}",
                    Count(limits.iterations_for(x.len()), "iteration"),
                ),
            ),
            Self::EvaluationLimit => (
                ErrorKind::EvaluationLimit,
                format!(
                    "no {noun} was reached within the limit of {}; raise `.max_evaluations(..)`, \
                     {resume}",
                    Count(limits.evaluations, "evaluation"),
                ),
            ),
            Self::TimeLimit => (
                ErrorKind::TimeLimit,
                format!(
                    "no {noun} was reached within the time limit of {:?}; raise `.max_time(..)`, \
                     {resume}",
                    limits.time.unwrap_or_default(),
                ),
            ),
            Self::MemoryLimit { method, entries } => (
                ErrorKind::MemoryLimit,
                format!(
                    "{method} on {} variables needs {} of memory, above the limit of {}; use \
                     `Lbfgs` or `NewtonCg`, which store no matrix, or raise `.max_memory(..)`",
                    x.len(),
                    bytes(entries.saturating_mul(size_of::<f64>())),
                    bytes(limits.memory),
                ),
            ),
            Self::Interrupted => (
                ErrorKind::Interrupted,
                format!("the observer stopped the run short of a {noun}; let it run on, {resume}"),
            ),
            Self::Bottomless => (
                ErrorKind::NoMinimum,
                format!(
                    "the objective has no {noun} this way: it is unbounded, {falling} without \
                     limit near {point}; {restrain}"
                ),
            ),
            Self::Runaway(index) => (
                ErrorKind::NoMinimum,
                format!(
                    "the objective has no {noun} this way: it keeps {falling} as `{}` runs off to \
                     {} and beyond; {restrain}, or try another start",
                    variable(index),
                    Rounded(x[index]),
                ),
            ),
            Self::Fading(index) => (
                ErrorKind::NoMinimum,
                format!(
                    "the objective has no {noun} this way: it levels off towards a limit that no \
                     finite `{}` reaches; {restrain}, or add a penalty on large values",
                    variable(index),
                ),
            ),
            Self::Vanishing(index) => (
                ErrorKind::NoMinimum,
                format!(
                    "the objective has no {noun} this way: it levels off as `{}` shrinks to {}, \
                     where it has no effect left; {restrain}, or try another start",
                    variable(index),
                    Rounded(x[index]),
                ),
            ),
            Self::Plateau(index) => (
                ErrorKind::Plateau,
                format!(
                    "the objective is flat at {point}, and shows no way to a {noun}: underflow or \
                     saturation leaves `{}` with no effect there; start closer to the answer, \
                     rescale the data, or work with logarithms",
                    variable(index),
                ),
            ),
            Self::Pole(index) => (
                ErrorKind::Pole,
                format!(
                    "the search ran into a pole: the objective keeps {falling}, without limit, as \
                     `{}` nears {}; rule such points out with `.bounds(..)`, or try another start",
                    variable(index),
                    Rounded(x[index]),
                ),
            ),
            Self::PoleAtZero(index) => (
                ErrorKind::NoMinimum,
                format!(
                    "the objective has no {noun} this way: it is unbounded, {falling} into a pole \
                     as `{}` nears zero; {restrain}",
                    variable(index),
                ),
            ),
            Self::Overflow(index) => (
                ErrorKind::Overflow,
                format!(
                    "the arithmetic overflows or underflows: `{}` has reached {}, where `f64` cannot \
                     hold the derivatives; rescale it or the data, or solve for its logarithm",
                    variable(index),
                    Rounded(x[index]),
                ),
            ),
            Self::Precision => (
                ErrorKind::Precision,
                format!(
                    "too little precision is left to find a {noun} near {point}: large terms cancel, \
                     and rounding hides the rest; centre the data (subtract the mean of x, say) and \
                     rescale them, or try another start"
                ),
            ),
            Self::Kink => (
                ErrorKind::NotSmooth,
                format!(
                    "the objective is not smooth at {point}: a kink or a jump there keeps \
                     derivatives from confirming a {noun}; take such a point with \
                     `.accept_kinks()`, use the error's `best()` point, or round off the `abs`, `max` or branch"
                ),
            ),
            Self::Edge => (
                ErrorKind::Stalled,
                format!(
                    "the search stalled at {point}: the objective is NaN or infinite just \
                     {downhill} of it; state where it is defined with `.bounds(..)`{}",
                    if bounded {
                        ", or make it finite on the bound, as `special::xlogy` does for 0 ln 0"
                    } else {
                        ""
                    },
                ),
            ),
            Self::NoDescent => (
                ErrorKind::Stalled,
                format!(
                    "the unmodified Newton step does not lead {downhill} near {point}, as the \
                     Hessian is singular or indefinite; use `Newton::default()`"
                ),
            ),
            Self::Diverged => (
                ErrorKind::Stalled,
                format!(
                    "the steps diverged, far from any {noun}; use a line search, or start closer"
                ),
            ),
            Self::Stall => (
                ErrorKind::Stalled,
                format!(
                    "the search stalled at {point}: the slope is not zero, yet no step improves \
                     the objective; look for noise, overflow or cancellation in it, or try \
                     another start"
                ),
            ),
        };
        Error::new(kind, message)
    }
}

fn bytes(count: usize) -> String {
    let units = ["bytes", "KiB", "MiB", "GiB", "TiB"];
    match (count.max(1).ilog2() as usize / 10).min(units.len() - 1) {
        0 => format!("{count} bytes"),
        power => format!(
            "{:.1} {}",
            count as f64 / 1024_f64.powi(power as i32),
            units[power]
        ),
    }
}
