//! Limits on the variables: as the user states them, and as the box that solvers stay in.

use std::cell::LazyCell;
use std::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

use crate::base::error::{Error, ErrorKind};
use crate::base::minimum::{ActiveBound, Side};
use crate::base::names::{Names, Naming};
use crate::base::wording::Count;

/// The values that a variable may take, ends included.
///
/// Made from a pair `(low, high)`, an array `[low, high]` or any range: `0.0..`, `..=1.0`,
/// `0.0..=1.0`, `..`. A minimum may lie on a bound, so `0.0..1.0` includes 1 too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Interval {
    #[cfg_attr(feature = "serde", serde(with = "crate::base::number"))]
    lower: f64,
    #[cfg_attr(feature = "serde", serde(with = "crate::base::number"))]
    upper: f64,
}

/// One entry of `.bounds([..])`: anything that makes an [`Interval`], for the variable at that
/// position, or a pair of a name and such an interval.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bound {
    variable: Option<Selector>,
    interval: Interval,
}

macro_rules! intervals {
    ($($source:ty: |$value:pat_param| $lower:expr, $upper:expr;)*) => {$(
        impl From<$source> for Interval {
            fn from($value: $source) -> Self {
                Self { lower: $lower, upper: $upper }
            }
        }

        impl From<$source> for Bound {
            fn from(source: $source) -> Self {
                Interval::from(source).into()
            }
        }
    )*};
}

intervals! {
    (f64, f64): |pair| pair.0, pair.1;
    &(f64, f64): |pair| pair.0, pair.1;
    [f64; 2]: |ends| ends[0], ends[1];
    Range<f64>: |range| range.start, range.end;
    RangeInclusive<f64>: |range| *range.start(), *range.end();
    RangeFrom<f64>: |range| range.start, f64::INFINITY;
    RangeTo<f64>: |range| f64::NEG_INFINITY, range.end;
    RangeToInclusive<f64>: |range| f64::NEG_INFINITY, range.end;
    RangeFull: |_| f64::NEG_INFINITY, f64::INFINITY;
}

impl From<Interval> for Bound {
    fn from(interval: Interval) -> Self {
        Self {
            variable: None,
            interval,
        }
    }
}

impl<I: Into<Interval>> From<(&str, I)> for Bound {
    fn from((name, interval): (&str, I)) -> Self {
        Self {
            variable: Some(name.into()),
            interval: interval.into(),
        }
    }
}

/// Picks variables: one by position or by name (`"sigma"`, `"x[2]"`, `"peak.width"`), or a whole
/// array or struct by its name (`"x"`, `"peak"`).
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent))]
pub struct Selector(Key);

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
enum Key {
    Position(usize),
    Name(String),
}

impl From<usize> for Selector {
    fn from(position: usize) -> Self {
        Self(Key::Position(position))
    }
}

impl From<&str> for Selector {
    fn from(name: &str) -> Self {
        name.to_owned().into()
    }
}

impl From<String> for Selector {
    fn from(name: String) -> Self {
        Self(Key::Name(name))
    }
}

impl Selector {
    pub(crate) fn positions(
        &self,
        names: &LazyCell<Names, impl FnOnce() -> Names>,
        dimension: usize,
    ) -> Result<Vec<usize>, Error> {
        let unknown = match &self.0 {
            Key::Position(index) if *index < dimension => return Ok(vec![*index]),
            Key::Position(index) => format!("at position {index} (counting from 0)"),
            Key::Name(name) => match names.find(name, dimension) {
                found if found.is_empty() => format!("called `{name}`"),
                found => return Ok(found),
            },
        };
        let known = names.summary(dimension);
        Err(Error::new(
            ErrorKind::UnknownVariable,
            format!("there is no variable {unknown}; choose from {known}"),
        ))
    }
}

/// Bounds as stated. They are checked at the solve, when the number of variables is known.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
pub(crate) struct Constraints {
    positional: Option<Vec<Interval>>,
    selected: Vec<(Selector, Interval)>,
    fixed: Vec<Selector>,
}

impl Constraints {
    pub fn bound_all(&mut self, bounds: impl Iterator<Item = Bound>) {
        let mut positional = Vec::new();
        let named_before = self.selected.len();
        for Bound { variable, interval } in bounds {
            match variable {
                Some(variable) => self.bound(variable, interval),
                None => positional.push(interval),
            }
        }
        if !positional.is_empty() || self.selected.len() == named_before {
            self.positional = Some(positional);
        }
    }

    pub fn bound(&mut self, variable: Selector, interval: Interval) {
        self.selected.push((variable, interval));
    }

    pub fn fix(&mut self, variable: Selector) {
        self.fixed.push(variable);
    }

    pub fn has_bounds(&self) -> bool {
        self.positional.is_some() || !self.selected.is_empty()
    }

    /// Builds the box, if there is one, and moves `start` onto it.
    pub fn resolve(&self, start: &mut [f64], names: &Naming) -> Result<Option<Region>, Error> {
        if !self.has_bounds() && self.fixed.is_empty() {
            return Ok(None);
        }
        let dimension = start.len();
        let names = &LazyCell::new(|| names.names());
        let mut intervals = match &self.positional {
            Some(given) if given.len() == dimension => given.clone(),
            Some(given) => {
                return Err(invalid(format!(
                    "`.bounds(..)` has {} for {} ({}); give one for each, or bound single \
                     variables with `.bound(name, range)`",
                    Count(given.len(), "interval"),
                    Count(dimension, "variable"),
                    names.summary(dimension),
                )));
            }
            None => vec![Interval::from(..); dimension],
        };
        for (variable, interval) in &self.selected {
            for index in variable.positions(names, dimension)? {
                intervals[index] = interval.after(intervals[index]);
            }
        }
        for (index, interval) in intervals.iter().enumerate() {
            if let Some(fault) = interval.fault() {
                let Interval { lower, upper } = interval;
                let name = names.get(index);
                return Err(invalid(format!(
                    "the bounds ({lower:?}, {upper:?}) of `{name}` {fault}"
                )));
            }
            start[index] = interval.clamp(start[index]);
        }
        for variable in &self.fixed {
            for index in variable.positions(names, dimension)? {
                intervals[index] = (start[index], start[index]).into();
            }
        }
        Ok(Some(Region { intervals }))
    }
}

fn invalid(message: String) -> Error {
    Error::new(ErrorKind::InvalidBounds, message)
}

impl Interval {
    /// A bound on one side leaves the other side as it was.
    fn after(self, earlier: Self) -> Self {
        match (self.lower == f64::NEG_INFINITY, self.upper == f64::INFINITY) {
            (true, false) => Self {
                lower: earlier.lower,
                ..self
            },
            (false, true) => Self {
                upper: earlier.upper,
                ..self
            },
            _ => self,
        }
    }

    fn fault(self) -> Option<&'static str> {
        if self.lower.is_nan() || self.upper.is_nan() {
            Some("hold a NaN; use an infinity for a side with no bound")
        } else if self.lower > self.upper {
            Some("are crossed; give the lower bound first")
        } else if self.lower == f64::INFINITY || self.upper == f64::NEG_INFINITY {
            Some("leave no finite value; use (-inf, inf) for a variable with no bounds")
        } else {
            None
        }
    }

    /// Lands on the bound itself, so that a zero of the other sign never reaches the function.
    pub(crate) fn clamp(self, x: f64) -> f64 {
        if x <= self.lower {
            self.lower
        } else if x >= self.upper {
            self.upper
        } else {
            x
        }
    }

    /// The bound that motion at `velocity` heads for.
    pub(crate) fn ahead(self, velocity: f64) -> f64 {
        if velocity > 0.0 {
            self.upper
        } else {
            self.lower
        }
    }

    /// The multiple of `velocity` that takes `x` to a bound.
    pub(crate) fn room(self, x: f64, velocity: f64) -> f64 {
        if velocity == 0.0 {
            f64::INFINITY
        } else {
            (self.ahead(velocity) - x) / velocity
        }
    }

    pub(crate) fn ends_at(self, x: f64) -> bool {
        x.is_finite() && (x == self.lower || x == self.upper)
    }

    pub(crate) fn is_point(self) -> bool {
        self.lower == self.upper
    }

    /// Whether a variable at `x` cannot move at `velocity`.
    pub(crate) fn blocks(self, x: f64, velocity: f64) -> bool {
        self.is_point()
            || (x == self.lower && velocity < 0.0)
            || (x == self.upper && velocity > 0.0)
    }
}

/// The box: one valid interval for each variable.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub intervals: Vec<Interval>,
}

impl Region {
    /// The multiple of `direction` at which the first variable meets a bound.
    pub fn room(&self, x: &[f64], direction: &[f64]) -> f64 {
        (self.intervals.iter().zip(x).zip(direction))
            .map(|((interval, &x), &velocity)| interval.room(x, velocity))
            .fold(f64::INFINITY, f64::min)
    }

    /// Writes `x + length * direction`, with each variable stopped exactly on a bound it meets.
    pub fn advance(&self, x: &[f64], length: f64, direction: &[f64], target: &mut [f64]) {
        for (index, interval) in self.intervals.iter().enumerate() {
            let (x, velocity) = (x[index], direction[index]);
            target[index] = if length >= interval.room(x, velocity) {
                interval.ahead(velocity)
            } else {
                interval.clamp(x + length * velocity)
            };
        }
    }

    pub fn active(&self, x: &[f64]) -> Vec<ActiveBound> {
        let active = |(index, interval): (usize, &Interval)| {
            let side = match (x[index] == interval.lower, x[index] == interval.upper) {
                (true, true) => Side::Fixed,
                (true, false) => Side::Lower,
                (false, true) => Side::Upper,
                (false, false) => return None,
            };
            Some(ActiveBound { index, side })
        };
        let intervals = self.intervals.iter().enumerate();
        intervals.filter_map(active).collect()
    }
}
