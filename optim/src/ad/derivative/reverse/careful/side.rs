//! Choosing the side on which ties are settled.
//!
//! The best direction is one along which every comparison keeps its plain outcome. Failing that,
//! comparisons are overruled, as long as the value stays what it was. One that cannot be, because
//! its other branch is singular here, is a guard, and its own branch is held to the limit.

use super::direction::Direction;
use super::limit::{self, Agreement, Sample};
use super::runner::{Failure, Run, Runner, Seeds, Side};
use super::support::Support;
use super::survey::{Rules, Tests};
use crate::ad::scalar::Test;

/// Two branches that meet agree to this fraction of the value.
const ROUNDING: f64 = 1e-12;
/// And to this fraction of the slope, which gives the size of the terms where they cancel.
const ROUNDING_OF_TERMS: f64 = 1e-14;
/// Beyond a threshold, the other branch may differ by as little as its square and still be another
/// function, as with Huber's loss. So there it must agree in all but the last bits.
const LAST_BITS: f64 = 4.0 * f64::EPSILON;

/// An overruled run may take this many times the plain one's steps, and a few more. That allows for
/// sorting what was all equal, and ends a loop that only a tie would have ended.
const STEP_FACTOR: usize = 64;
const SPARE_STEPS: usize = 10_000;

/// What comes of overruling some comparisons.
enum Verdict {
    /// The value stays, and the derivatives along the direction are no worse.
    Continuous(Run),
    /// The value stays, but a derivative is no longer finite.
    Steep,
    /// Something like 0/0, or an endless loop.
    Singular,
    /// A jump, or the end of the domain.
    Broken,
}

struct Search<'a, 'b> {
    runner: &'a mut Runner<'b>,
    /// The best so far, and its run.
    side: Side,
    run: Run,
    /// For a run that may go astray.
    rules: Rules,
}

/// `first` is the run as written, with every variable rising.
pub(super) fn choose(runner: &mut Runner<'_>, first: Run) -> Side {
    let turned = first.findings.turned;
    let side = Side::as_written(Direction {
        turned,
        ..Direction::RISING
    });
    let run = if turned.is_empty() {
        first
    } else {
        runner.run(side, Seeds::Along(&|_| 0.0), Rules::FREE)
    };
    if run.findings.is_clear() {
        return side;
    }
    let rules = Rules {
        most_steps: run
            .findings
            .steps
            .saturating_mul(STEP_FACTOR)
            .saturating_add(SPARE_STEPS),
        most_singularities: run.findings.singularities,
        ..Rules::FREE
    };
    Search {
        runner,
        side,
        run,
        rules,
    }
    .finish()
}

impl Search<'_, '_> {
    fn finish(mut self) -> Side {
        let (mut suspects, mut steep) = (Support::EMPTY, None);
        if !self.overrule_all() {
            let mut allowed = Tests::NONE;
            for test in Tests::EACH {
                let (crossed, overruled) = (self.run.findings.crossed(test), allowed.with(test));
                let side = Side {
                    overruled,
                    ..self.side
                };
                if crossed.is_empty() {
                    allowed = overruled;
                    continue;
                }
                match self.judge(side) {
                    Verdict::Continuous(run) => {
                        (self.side, self.run, allowed) = (side, run, overruled)
                    }
                    Verdict::Steep => (suspects, steep) = (suspects | crossed, Some(side)),
                    Verdict::Singular => suspects |= crossed,
                    Verdict::Broken => {}
                }
            }
        }
        suspects |= self.run.findings.doubtful;
        if suspects.is_empty() {
            return self.side;
        }
        let without_curvature = Side {
            lost_curvatures: suspects,
            ..self.side
        };
        match self.check(suspects) {
            Agreement::Full => self.side,
            Agreement::Slope => without_curvature,
            Agreement::None => steep.unwrap_or(Side {
                lost_slopes: suspects,
                ..without_curvature
            }),
        }
    }

    /// Tries to overrule every comparison, along one of a few directions.
    fn overrule_all(&mut self) -> bool {
        let findings = self.run.findings;
        if Tests::EACH
            .iter()
            .all(|&test| findings.crossed(test).is_empty())
        {
            return true;
        }
        let overruled = Tests::EACH.into_iter().fold(Tests::NONE, Tests::with);
        let (steered, rising) = (self.side.direction, Direction::RISING);
        let directions = [steered, steered.reversed(), rising, rising.reversed()];
        for direction in directions
            .into_iter()
            .take(if steered == rising { 2 } else { 4 })
        {
            let side = Side {
                direction,
                overruled,
                ..self.side
            };
            match self.judge(side) {
                Verdict::Continuous(run) => {
                    (self.side, self.run) = (side, run);
                    return true;
                }
                Verdict::Broken if !findings.crossed(Test::Order).is_empty() => {}
                _ => break,
            }
        }
        false
    }

    fn judge(&mut self, side: Side) -> Verdict {
        let is_guard =
            |test| side.overruled.contains(test) && !self.run.findings.crossed(test).is_empty();
        // Without unwinding, nothing could end a loop that such a comparison protects.
        if !cfg!(panic = "unwind") && (is_guard(Test::Equality) || is_guard(Test::Threshold)) {
            return Verdict::Singular;
        }
        let run = match self.runner.attempt(0.0, side, self.rules) {
            Ok(run) => run,
            Err(Failure::Abandoned) => return Verdict::Singular,
            Err(Failure::Panicked) => return Verdict::Broken,
        };
        let (value, ray) = (self.run.value, run.derivatives.ray);
        let passes_threshold = side.overruled.contains(Test::Threshold)
            && !run.findings.crossed(Test::Threshold).is_empty();
        let tolerance = if passes_threshold {
            LAST_BITS * value.abs()
        } else if ray.slope.is_finite() {
            ROUNDING * value.abs() + ROUNDING_OF_TERMS * ray.slope.abs()
        } else {
            ROUNDING * value.abs()
        };
        if (run.value - value).abs() <= tolerance {
            if ray.is_finite() || !self.run.derivatives.ray.is_finite() {
                Verdict::Continuous(run)
            } else {
                Verdict::Steep
            }
        } else if run.value.is_nan() && run.findings.singularities > 0 {
            Verdict::Singular
        } else {
            Verdict::Broken
        }
    }

    /// Compares the derivatives here with their limits from beyond the guards on the `suspects`.
    fn check(&mut self, suspects: Support) -> Agreement {
        let direction = Direction {
            focus: suspects,
            ..self.side.direction
        };
        let sample = |Run {
                          value, derivatives, ..
                      }| Sample {
            value,
            slope: derivatives.ray.slope,
            curvature: derivatives.ray.curvature,
        };
        let Ok(here) = self.runner.attempt(
            0.0,
            Side {
                direction,
                ..self.side
            },
            self.rules,
        ) else {
            return Agreement::None;
        };
        let width = Some(here.findings.guard_width).filter(|width| width.is_finite());
        limit::compare(sample(here), width.unwrap_or(0.0), |step| {
            let run = self
                .runner
                .attempt(step, Side::as_written(direction), Rules::FREE);
            run.ok()
                .map(sample)
                .filter(|sample| sample.value.is_finite())
        })
    }
}
