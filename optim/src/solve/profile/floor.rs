//! The floor of a valley: the least value of the function with one variable, the leader, held.
//!
//! It is followed by continuation. The points found so far predict the next, and a few steps of the
//! solver correct it.

use super::shape::Path;
use crate::linalg::Pseudorandom;
use crate::solve::failure::Failure;
use crate::solve::hessian::Form;
use crate::solve::state::{Function, Order, State};
use crate::solve::step::{LevenbergMarquardt, NewtonSteps, Outlook, Step, Stepper};
use crate::solve::thresholds::LONG_STEP;

/// The first distance. Each later one is three times the last, as the predictions improve.
pub const FIRST_DISTANCE: f64 = 0.01;
const GROWTH: f64 = 3.0;
/// A factor of about 1e13.
const LAST_DISTANCE: f64 = 30.0;
/// No prediction is trusted over more than this.
const LONGEST_STRIDE: f64 = 5.0;
/// A correction that takes more steps than this has lost the valley.
const MAX_CORRECTIONS: usize = 40;
/// One sample of the effect of the last digits may fall short of it by this factor.
const CLEAR_OF_GRAIN: f64 = 4.0;

/// A point on the floor.
#[derive(Clone)]
pub struct Station {
    pub distance: f64,
    pub x: Vec<f64>,
    pub value: f64,
}

/// Which way the leader goes. A distance is the logarithm of the factor by which it changes.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Outward,
    Inward,
}

pub struct Floor<'s, 'f> {
    pub state: &'s mut State<'f>,
    form: Form,
    pub leader: usize,
    way: Way,
    /// The first is the iterate.
    stations: Vec<Station>,
}

impl<'s, 'f> Floor<'s, 'f> {
    pub fn new(state: &'s mut State<'f>, form: Form, leader: usize, way: Way) -> Self {
        let point = &state.iterate.point;
        let origin = Station {
            distance: 0.0,
            x: point.x.clone(),
            value: point.value,
        };
        Self {
            state,
            form,
            leader,
            way,
            stations: vec![origin],
        }
    }

    /// The stations, nearest to `distance` first.
    pub fn around(&self, distance: f64) -> Vec<&Station> {
        let mut stations: Vec<&Station> = self.stations.iter().collect();
        let gap = |station: &Station| (station.distance - distance).abs();
        stations.sort_by(|a, b| gap(a).total_cmp(&gap(b)));
        stations
    }

    /// Moves the state's trial to the station at `distance`.
    pub fn go_to(&mut self, distance: f64) {
        let x = self.around(distance)[0].x.clone();
        self.state.trial.x.copy_from_slice(&x);
    }

    /// The leader's value at `distance`. One that has converged on zero moves by its scale instead.
    pub fn place(&self, distance: f64) -> f64 {
        let iterate = &self.state.iterate;
        let x = iterate.point.x[self.leader];
        let place = match (self.way, iterate.is_lost_at_zero(self.leader)) {
            (Way::Outward, false) => x * distance.exp(),
            (Way::Inward, false) => x / distance.exp(),
            (Way::Outward, true) => x + iterate.scale(self.leader) * distance.exp_m1(),
            (Way::Inward, true) => x - iterate.scale(self.leader) * distance.exp_m1(),
        };
        (iterate.active.intervals().get(self.leader))
            .map_or(place, |interval| interval.clamp(place))
    }

    /// Finds the floor at `distance`, unless it is undefined or out of reach.
    fn visit(&mut self, distance: f64) -> Result<Option<Station>, Failure> {
        let (level, noise) = (self.stations[0].value, self.least_noise());
        let mut station = Station {
            distance,
            x: Vec::new(),
            value: f64::INFINITY,
        };
        for x in self.predictions(distance) {
            self.state.trial.x.copy_from_slice(&x);
            let value = self
                .state
                .objective
                .evaluate(&mut self.state.trial, Order::Value)?;
            if value < station.value && value.is_finite() {
                (station.x, station.value) = (x, value);
            }
            if (station.value - level).abs() <= noise {
                return Ok(Some(station));
            }
        }
        if station.x.is_empty() {
            return Ok(None);
        }
        let form = self.form;
        self.state.holding(station.x, self.leader, |state| {
            let is_settled = correct(state, form, level)?;
            let point = &state.iterate.point;
            let (x, value) = (point.x.clone(), point.value);
            Ok((is_settled || value <= level + noise).then_some(Station { distance, x, value }))
        })
    }

    /// Guesses from the two nearest stations: that the other variables are linear in the leader, are
    /// powers of it, some each, are linear in its logarithm, or stay as they are.
    fn predictions(&self, distance: f64) -> Vec<Vec<f64>> {
        let (stations, leader, place) = (self.around(distance), self.leader, self.place(distance));
        let mut predictions = Vec::new();
        if let [near, far, ..] = stations[..] {
            let along = (place - near.x[leader]) / (near.x[leader] - far.x[leader]);
            let strides = (distance - near.distance) / (near.distance - far.distance);
            let linear = |a: f64, b: f64| a + along * (a - b);
            let power = |a: f64, b: f64| {
                if a / b > 0.0 {
                    a * (a / b).powf(strides)
                } else {
                    linear(a, b)
                }
            };
            let is_with_leader = |a: f64, b: f64| {
                (a.abs() > b.abs()) == (near.x[leader].abs() > far.x[leader].abs())
            };
            let mixed = |a, b| {
                if is_with_leader(a, b) {
                    linear(a, b)
                } else {
                    power(a, b)
                }
            };
            let logarithmic = |a: f64, b: f64| a + strides * (a - b);
            let rules: [&dyn Fn(f64, f64) -> f64; 4] = [&linear, &power, &mixed, &logarithmic];
            let apply = |rule: &dyn Fn(f64, f64) -> f64| {
                near.x
                    .iter()
                    .zip(&far.x)
                    .map(|(&a, &b)| rule(a, b))
                    .collect()
            };
            predictions.extend(rules.map(apply));
        }
        predictions.push(stations[0].x.clone());
        for x in &mut predictions {
            x[leader] = place;
            self.state.iterate.active.clamp(x);
        }
        predictions.dedup();
        predictions
    }
}

impl Path for Floor<'_, '_> {
    const MAX_REFINEMENTS: usize = 30;
    const GRAIN: f64 = 1e-4;
    const SHORTEST_TAIL: f64 = FIRST_DISTANCE;

    fn rise(&mut self, distance: f64) -> Result<f64, Failure> {
        let Some(station) = self.visit(distance)? else {
            return Ok(f64::NAN);
        };
        let rise = station.value - self.stations[0].value;
        self.stations.push(station);
        Ok(rise)
    }

    fn glimpse(&mut self, distance: f64) -> Result<f64, Failure> {
        Ok(self
            .visit(distance)?
            .map_or(f64::NAN, |station| station.value - self.stations[0].value))
    }

    /// The floor may lie between two floats, and the nearest be well up its wall.
    fn graininess(&mut self, distance: f64) -> Result<f64, Failure> {
        let Station { mut x, value, .. } = self.around(distance)[0].clone();
        let (mut random, origin) = (Pseudorandom::default(), &self.stations[0].x);
        for (x, _) in x.iter_mut().zip(origin).filter(|(x, origin)| x != origin) {
            *x *= 1.0 + f64::EPSILON.copysign(random.draw());
        }
        let State {
            objective,
            iterate,
            trial,
            ..
        } = self.state;
        trial.x.copy_from_slice(&x);
        iterate.active.clamp(&mut trial.x);
        let change = (objective.evaluate(trial, Order::Value)? - value).abs();
        Ok(if change.is_finite() {
            CLEAR_OF_GRAIN * change
        } else {
            0.0
        })
    }

    fn value(&self) -> f64 {
        self.stations[0].value
    }

    fn least_noise(&self) -> f64 {
        self.state.noise()
    }

    fn after(&self, distance: f64) -> Option<f64> {
        let next = (GROWTH * distance).clamp(FIRST_DISTANCE, distance + LONGEST_STRIDE);
        (distance < LAST_DISTANCE && self.place(next) != self.place(distance)).then_some(next)
    }

    fn gap(&self, near: f64, far: f64) -> f64 {
        (self.place(far) - self.place(near)).abs()
    }
}

/// Goes down from the state's iterate, which has yet to be evaluated. False if it is still falling,
/// by much beside its height above `level`.
fn correct(state: &mut State<'_>, form: Form, level: f64) -> Result<bool, Failure> {
    let outcome = match state.objective.function {
        Function::SumOfSquares(_) => {
            LevenbergMarquardt::begin(state).and_then(|stepper| descend(state, stepper, level))
        }
        Function::Scalar(_) => (state.begin(Order::Hessian))
            .and_then(|()| descend(state, NewtonSteps::new(form, state), level)),
    };
    match outcome {
        Err(failure) if !failure.is_limit() => Ok(false),
        outcome => outcome,
    }
}

fn descend(state: &mut State<'_>, mut stepper: impl Stepper, level: f64) -> Result<bool, Failure> {
    let mut halfway = f64::NAN;
    for count in 0..MAX_CORRECTIONS {
        if count == MAX_CORRECTIONS / 2 {
            halfway = state.iterate.point.value;
        }
        let step = match stepper.assess(state)? {
            Outlook::Promising => stepper.step(state)?,
            Outlook::Converged(..) => {
                if let Some(step) = stepper.final_step(state)? {
                    state.advance(step);
                }
                return Ok(true);
            }
            Outlook::Stalled | Outlook::Crawling => return Ok(true),
        };
        match step {
            Step::Found(step) => state.advance(step),
            Step::Withdrawn => {}
            Step::NotFound => return Ok(true),
        }
    }
    let value = state.iterate.point.value;
    Ok(halfway - value < LONG_STEP * (value - level))
}
