//! Profile intervals: how far one variable can go, with the others refitted, before the cost has
//! risen by a set amount.

use std::cell::LazyCell;

use super::evidence::{Evidence, another_problem, check_same_problem};
use super::quantile::reach;
use super::{ConfidenceInterval, Uncertainty};
use crate::base::bounds::{Interval, Region, Selector};
use crate::base::error::{Error, ErrorKind};
use crate::base::minimum::{Goal, Minimum};
use crate::base::names::Naming;
use crate::base::wording::Rounded;
use crate::solve::options::Options;

/// The relative error in the distance to an end: far below the error of the method itself.
const ACCURACY: f64 = 1e-9;
/// With no standard error to go by, the first trial moves the variable by this fraction.
const FIRST_MOVE: f64 = 1e-2;
/// Each trial goes at most this many times as far as the last, so that the refit starts nearby.
const GROWTH: f64 = 4.0;
/// A profile that has not risen this many first moves away is taken never to. Further out, rounding
/// in the variables would make it seem to.
const UNLIMITED: f64 = 1e8;
/// Enough to go that far, and then to bisect down to rounding.
const MAX_TRIALS: usize = 200;
/// A refit this far below the minimum, in squared standard errors, is more than rounding.
const BETTER: f64 = 1e-3;

/// Solves again, with these options, from this start.
pub(crate) type Refit<'a> = &'a dyn Fn(&Options, Vec<f64>) -> Result<Minimum<Vec<f64>>, Error>;

/// A minimum, and the problem that it solves.
pub(crate) struct Profile<'a> {
    pub evidence: &'a Evidence,
    /// The function's value at the minimum.
    pub value: f64,
    pub goal: Goal,
    pub options: &'a Options,
    pub names: &'a Naming,
    pub refit: Refit<'a>,
}

/// One point of the profile.
#[derive(Clone, Copy)]
struct Sample {
    distance: f64,
    /// The root of the rise, relative to its value at the end, less 1: linear if the cost is
    /// quadratic, and zero at the end. It is infinite where the function is undefined.
    excess: f64,
}

/// The search along one variable.
struct Walk<'a> {
    profile: &'a Profile<'a>,
    index: usize,
    /// The options, with that variable fixed.
    options: Options,
    interval: Interval,
    /// The rise at one standard error.
    unit: f64,
    /// Standard errors to the end.
    reach: f64,
}

impl Profile<'_> {
    pub fn interval(&self, variable: &Selector, level: f64) -> Result<ConfidenceInterval, Error> {
        let (x, scale) = (&self.evidence.x, self.evidence.scale?);
        let reach = reach(level, scale.degrees)?;
        let names = LazyCell::new(|| self.names.names());
        let [index] = variable.positions(&names, x.len())?[..] else {
            return Err(Error::new(
                ErrorKind::InvalidSetting,
                format!(
                    "a profile follows one variable, but that name selects several; choose from {}",
                    names.summary(x.len())
                ),
            ));
        };
        let region = (self.options.constraints).resolve(&mut x.clone(), self.names)?;
        self.check_problem(region.as_ref(), scale.rise)?;
        let mut walk = Walk {
            profile: self,
            index,
            options: self.options.clone(),
            interval: region.map_or((..).into(), |region| region.intervals[index]),
            unit: scale.rise,
            reach,
        };
        walk.options.constraints.fix(index.into());
        let error = Uncertainty::<()>::new(self.evidence).map(|known| known.errors()[index]);
        let first_move = match error {
            Ok(0.0) => return Ok(ConfidenceInterval::around(x[index], 0.0)),
            Ok(error) if error.is_finite() => reach * error,
            _ if x[index] == 0.0 => FIRST_MOVE,
            _ => FIRST_MOVE * x[index].abs(),
        };
        Ok(ConfidenceInterval {
            value: x[index],
            lower: walk.end(-1.0, first_move)?,
            upper: walk.end(1.0, first_move)?,
        })
    }

    /// A profile under other data or options than the minimum's would be wrong without a sign.
    fn check_problem(&self, region: Option<&Region>, unit: f64) -> Result<(), Error> {
        let x = &self.evidence.x;
        if region.map(|region| region.active(x)).unwrap_or_default() != self.evidence.active_bounds
        {
            return Err(another_problem("other variables are fixed or on a bound"));
        }
        let mut held = self.options.clone();
        (0..x.len()).for_each(|index| held.constraints.fix(index.into()));
        check_same_problem((self.refit)(&held, x.clone())?.value, self.value, unit)
    }
}

impl Walk<'_> {
    /// The end of the interval on the side that has this `sign`.
    fn end(&self, sign: f64, first_move: f64) -> Result<f64, Error> {
        let mut near = self.profile.evidence.x.clone();
        let (centre, bound) = (near[self.index], self.interval.ahead(sign));
        let room = (bound - centre).abs();
        let place = |distance: f64| match distance < room {
            true => self.interval.clamp(centre + sign * distance),
            false => bound,
        };
        let (mut inside, mut outside, mut distance) = (0.0, f64::INFINITY, first_move);
        let mut last = Sample {
            distance: 0.0,
            excess: -1.0,
        };
        for _ in 0..MAX_TRIALS {
            if inside >= room.min(UNLIMITED * first_move) {
                return Ok(bound);
            }
            distance = distance.min(room);
            let mut x = near.clone();
            x[self.index] = place(distance);
            let excess = self.refit(&mut x)?;
            if excess.abs() <= ACCURACY {
                return Ok(place(distance));
            } else if excess < 0.0 {
                (inside, near) = (distance, x);
            } else {
                outside = distance;
            }
            if outside - inside <= ACCURACY * inside {
                break;
            }
            let secant = distance - excess * (distance - last.distance) / (excess - last.excess);
            let is_closing = excess.abs() <= 0.5 * last.excess.abs();
            last = Sample { distance, excess };
            distance = match (outside.is_finite(), secant > inside && secant < outside) {
                (true, true) if is_closing => secant,
                (true, _) => inside.midpoint(outside),
                (false, true) => secant.min(GROWTH * distance),
                (false, false) => GROWTH * distance,
            };
        }
        Ok(place(inside))
    }

    /// Refits all of `x` but the one variable, and returns the [`Sample::excess`] there.
    fn refit(&self, x: &mut Vec<f64>) -> Result<f64, Error> {
        let profile = self.profile;
        let end = match (profile.refit)(&self.options, x.clone()) {
            Ok(minimum) => minimum,
            Err(error) => match (error.kind(), error.best()) {
                (ErrorKind::NonFiniteValue, _) => return Ok(f64::INFINITY),
                // The profile is a least value, whether or not a smooth minimum attains it.
                (
                    ErrorKind::NoMinimum
                    | ErrorKind::NotSmooth
                    | ErrorKind::Stalled
                    | ErrorKind::Plateau
                    | ErrorKind::Pole
                    | ErrorKind::Overflow
                    | ErrorKind::Precision,
                    Some(best),
                ) => best.clone(),
                _ => return Err(error),
            },
        };
        let rise = profile.goal.sign() * (end.value - profile.value);
        if rise < -BETTER * self.unit - ACCURACY * profile.value.abs() {
            let message = format!(
                "the profile found a better point, with `{}` at {}; solve again from the error's \
                 `best()` point, and check that the result belongs to this problem and data",
                profile.names.names().get(self.index),
                Rounded(x[self.index]),
            );
            return Err(Error::new(ErrorKind::NotTheBest, message).with_best(end));
        }
        *x = end.x;
        let errors = if rise > 0.0 {
            (rise / self.unit).sqrt()
        } else {
            0.0
        };
        Ok(errors / self.reach - 1.0)
    }
}
