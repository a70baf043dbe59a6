//! Variables that have no effect: is the function flat in them, or has it underflowed or saturated?

use std::f64::consts::LN_10;

use super::Finding;
use super::shape::{Path, Scan, Shape, measure_noise};
use crate::linalg::Pseudorandom;
use crate::solve::certify::Doubts;
use crate::solve::failure::Failure;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Order, State};
use crate::solve::thresholds::{FEW_VARIABLES, LONG_STEP};

/// A sweep covers magnitudes from a variable's own over this factor to its own times this.
const REACH: f64 = 1e20;
/// Later strides double, up to a factor of ten.
const FIRST_DISTANCE: f64 = 0.1;
/// Sweeps that move the idle variables together, each at a pace of its own.
const JOINT_SWEEPS: usize = 4;

/// Moves variables through the orders of magnitude, and by way of zero through those of the other
/// sign. A distance is the logarithm of a factor.
struct Sweep<'s, 'f> {
    state: &'s mut State<'f>,
    /// A positive pace makes a variable grow.
    paces: Vec<Pace>,
}

#[derive(Clone, Copy)]
struct Pace {
    index: usize,
    rate: f64,
}

impl Sweep<'_, '_> {
    fn place(&self, Pace { index, rate }: Pace, distance: f64) -> f64 {
        let (x, scale) = (
            self.state.iterate.point.x[index],
            self.state.iterate.scale(index),
        );
        // Below this magnitude the motion is linear.
        let least = if self.state.iterate.is_lost_at_zero(index) {
            LONG_STEP * scale
        } else {
            x.abs() / REACH
        };
        (least * ((x.abs() / least).asinh() + rate * distance).sinh()) * x.signum()
    }

    /// Puts the state's trial there.
    fn go_to(&mut self, distance: f64) {
        self.state
            .trial
            .x
            .copy_from_slice(&self.state.iterate.point.x);
        for &pace in &self.paces {
            self.state.trial.x[pace.index] = self.place(pace, distance);
        }
        self.state.iterate.active.clamp(&mut self.state.trial.x);
    }

    fn is_inward(&self) -> bool {
        self.paces.iter().any(|pace| pace.rate < 0.0)
    }
}

impl Path for Sweep<'_, '_> {
    const MAX_REFINEMENTS: usize = 100;
    const GRAIN: f64 = 1e-6;

    fn rise(&mut self, distance: f64) -> Result<f64, Failure> {
        self.go_to(distance);
        let State {
            objective,
            iterate,
            trial,
            ..
        } = self.state;
        Ok(
            match objective.evaluate(trial, Order::Value)? - iterate.point.value {
                rise if !rise.is_finite() => f64::NAN,
                rise => rise,
            },
        )
    }

    fn value(&self) -> f64 {
        self.state.iterate.point.value
    }

    fn least_noise(&self) -> f64 {
        self.state.noise()
    }

    fn after(&self, distance: f64) -> Option<f64> {
        let last = REACH.ln() * if self.is_inward() { 3.0 } else { 1.0 };
        (distance < last).then(|| distance + distance.clamp(FIRST_DISTANCE, LN_10))
    }

    fn gap(&self, near: f64, far: f64) -> f64 {
        let relative = |&pace: &Pace| {
            (self.place(pace, far) - self.place(pace, near)).abs()
                / self.state.iterate.size(pace.index)
        };
        self.paces.iter().map(relative).sum()
    }
}

/// Sweeps both ways: the idle variables singly and together, and then the whole point.
pub fn search(state: &mut State<'_>, doubts: &Doubts) -> Result<Finding, Failure> {
    let (mut faded, rounding) = (None, super::rounding(state, doubts));
    let mut is_on_plateau = false;
    let steep = rounding.unmistakable(state.iterate.point.value);
    for course in courses(state, &doubts.idle)
        .into_iter()
        .filter(|_| Mechanism::PlateauSweep.is_on())
    {
        let mut rises_at = |way| {
            sweep(state, &course, way)
                .rise(FIRST_DISTANCE)
                .map(|rise| rise > steep)
        };
        if rises_at(1.0)? && rises_at(-1.0)? {
            continue;
        }
        let mut shapes = [Shape::Level; 2];
        for (shape, way) in shapes.iter_mut().zip([1.0, -1.0]) {
            let mut scan = Scan::new(sweep(state, &course, way))?;
            *shape = scan.shape(rounding)?;
            if let Shape::Falls(distance) = *shape {
                scan.path.go_to(distance);
                return Ok(Finding::Lower);
            }
        }
        if has_faded(shapes) {
            let growth = |pace: &&Pace| state.progress.growth(&state.iterate, pace.index);
            let leader = course.iter().max_by(|a, b| growth(a).total_cmp(&growth(b)));
            let is_stopped = course
                .iter()
                .any(|pace| state.iterate.is_on_bound(pace.index));
            faded = faded.or(leader.map(|pace| pace.index).filter(|_| !is_stopped));
            is_on_plateau = true;
        }
    }
    if faded.is_none() {
        faded = find_saturated(state, &doubts.idle)?;
    }
    if (is_on_plateau || faded.is_some()) && finds_way_off(state, doubts)? {
        return Ok(Finding::Lower);
    }
    let Some(index) = faded else {
        return Ok(Finding::Nothing);
    };
    let failure = match state.iterate.point.x[index] == state.progress.start[index] {
        true => Failure::Plateau(index),
        false => Failure::Fading(index),
    };
    Ok(Finding::Endless {
        failure,
        far_side: None,
    })
}

/// Whether the outward and the inward sweep show a tail, with no rise to face it.
fn has_faded(shapes: [Shape; 2]) -> bool {
    match shapes {
        // Beyond zero, a width only meets its own tail again.
        [Shape::Tail(_), Shape::Tail(inward)] => inward > (2.0 * REACH).ln(),
        [Shape::Tail(_), other] | [other, Shape::Tail(_)] => !other.turns(),
        _ => false,
    }
}

/// One of the `idle` variables that underflow or overflow has made so. The sweeps can step over a
/// narrow well, but the arithmetic shows that there is one.
fn find_saturated(state: &mut State<'_>, idle: &[usize]) -> Result<Option<usize>, Failure> {
    let State {
        objective, iterate, ..
    } = state;
    let inside: Vec<usize> = idle
        .iter()
        .copied()
        .filter(|&index| !iterate.is_on_bound(index))
        .collect();
    let mut suspects = &inside[..];
    if suspects.is_empty()
        || !Mechanism::SaturationTest.is_on()
        || !objective.saturates(&iterate.point.x, suspects)?
    {
        return Ok(None);
    }
    while suspects.len() > 1 {
        let (first, second) = suspects.split_at(suspects.len() / 2);
        suspects = if objective.saturates(&iterate.point.x, first)? {
            first
        } else {
            second
        };
    }
    Ok(Some(suspects[0]))
}

/// There is no minimum here, so the sweeps may go on over any ridge, and the lowest point is taken.
fn finds_way_off(state: &mut State<'_>, doubts: &Doubts) -> Result<bool, Failure> {
    let (mut least, mut lowest) = (0.0, None);
    for course in courses(state, &doubts.idle) {
        for way in [1.0, -1.0] {
            let (mut sweep, mut distance) = (sweep(state, &course, way), 0.0);
            while let Some(next) = sweep.after(distance) {
                distance = next;
                let rise = sweep.rise(distance)?;
                if rise < least - doubts.noise
                    && rise < least - measure_noise(&mut sweep, distance)?
                {
                    sweep.go_to(distance);
                    (least, lowest) = (rise, Some(sweep.state.trial.x.clone()));
                }
            }
        }
    }
    Ok(lowest.map(|x| state.trial.x.copy_from_slice(&x)).is_some())
}

fn sweep<'s, 'f>(state: &'s mut State<'f>, course: &[Pace], way: f64) -> Sweep<'s, 'f> {
    let directed = |pace: &Pace| Pace {
        rate: way * pace.rate,
        ..*pace
    };
    Sweep {
        state,
        paces: course.iter().map(directed).collect(),
    }
}

/// A spread of the `idle` variables one at a time, then all at one pace, then each at its own. Last
/// comes the ray through the point, along which a classifier of separable data saturates.
fn courses(state: &State<'_>, idle: &[usize]) -> Vec<Vec<Pace>> {
    let stride = idle.len().div_ceil(FEW_VARIABLES).max(1);
    let single = idle
        .iter()
        .step_by(stride)
        .map(|&index| vec![Pace { index, rate: 1.0 }]);
    let mut random = Pseudorandom::default();
    let joint = (0..JOINT_SWEEPS).filter(|_| idle.len() > 1).map(move |k| {
        let rate = |&index| Pace {
            index,
            rate: if k == 0 { 1.0 } else { random.draw() },
        };
        idle.iter().map(rate).collect()
    });
    let moved = state
        .iterate
        .free()
        .filter(|&index| !state.iterate.is_lost_at_zero(index));
    let ray: Vec<Pace> = moved.map(|index| Pace { index, rate: 1.0 }).collect();
    single
        .chain(joint)
        .chain(Some(ray).filter(|ray| ray.len() > 1))
        .collect()
}
