//! Follows the floor of a valley both ways, to see whether it has an end.

use super::Finding;
use super::floor::{FIRST_DISTANCE, Floor, Way};
use super::shape::{Path, Rounding, Scan, Shape, measure_noise};
use crate::solve::certify::Doubts;
use crate::solve::failure::Failure;
use crate::solve::hessian::Form;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::State;
use crate::solve::thresholds::CLEAR_OF_ROUNDING;

const WAYS: [Way; 2] = [Way::Outward, Way::Inward];
/// A slope has all but died if the first station shows this fraction of the fall so far.
const FADED: f64 = 1e-4;
/// The floor's vertex is worth going to if it is this many times closer than the first stations.
const NEAR_VERTEX: f64 = 1e-9;

/// Takes each loose variable in turn as the leader.
pub fn search(state: &mut State<'_>, form: Form, doubts: &Doubts) -> Result<Finding, Failure> {
    let mut overall = Finding::Unresolved;
    for &leader in doubts
        .loose
        .iter()
        .filter(|_| Mechanism::FloorProfile.is_on())
    {
        match follow(state, form, leader, super::rounding(state, doubts))? {
            Finding::Unresolved => {}
            Finding::Nothing => overall = Finding::Nothing,
            finding => return Ok(finding),
        }
    }
    Ok(overall)
}

/// Follows the floor onwards, for a run that is creeping along it as its `leader` changes by this `factor`.
pub fn leap(
    state: &mut State<'_>,
    form: Form,
    leader: usize,
    factor: f64,
) -> Result<Finding, Failure> {
    let way = if factor < 1.0 {
        Way::Inward
    } else {
        Way::Outward
    };
    let mut scan = Scan::new(Floor::new(state, form, leader, way))?;
    Ok(scan
        .lowest()
        .map_or(Finding::Nothing, |distance| descend(&mut scan, distance)))
}

/// Goes to the lowest station, at `distance`. Far out the digits are too few to judge a valley by, so
/// one that has faded on the way there is judged at once.
fn descend(scan: &mut Scan<Floor<'_, '_>>, distance: f64) -> Finding {
    let stretch = scan.fading_stretch();
    let floor = &mut scan.path;
    floor.go_to(distance);
    match stretch {
        Some(stretch) if floor.place(f64::INFINITY).is_infinite() => Finding::Endless {
            failure: Failure::Runaway(floor.leader),
            far_side: reflect(floor, stretch),
        },
        _ => Finding::Lower,
    }
}

fn follow(
    state: &mut State<'_>,
    form: Form,
    leader: usize,
    rounding: Rounding,
) -> Result<Finding, Failure> {
    let mut first_rises = [0.0; 2];
    for (rise, way) in first_rises.iter_mut().zip(WAYS) {
        *rise = Floor::new(state, form, leader, way).rise(FIRST_DISTANCE)?;
    }
    // A floor that rises at once on both sides has its minimum here, whatever its shape.
    let steep = rounding.unmistakable(state.iterate.point.value);
    if first_rises.iter().all(|&rise| rise > steep) {
        return go_to_vertex(state, form, leader, first_rises);
    }
    let (mut shapes, mut far_side) = ([Shape::Level; 2], None);
    let (fall, mut noise) = (state.fall(), rounding.nearby);
    for (k, way) in WAYS.into_iter().enumerate() {
        let mut scan = Scan::new(Floor::new(state, form, leader, way))?;
        first_rises[k] = scan.first_rise();
        shapes[k] = scan.shape(rounding)?;
        noise = noise.max(scan.noise);
        // Rounding can make a function undefined before its slope has quite died away.
        if shapes == [Shape::Wall, Shape::Edge] && first_rises[k] < FADED * fall {
            shapes[k] = scan.shape_above(first_rises[k])?;
        }
        match shapes[k] {
            Shape::Falls(distance) => return Ok(descend(&mut scan, distance)),
            Shape::Tail(distance) if way == Way::Inward => {
                far_side = reflect(&scan.path, [distance, 0.0])
            }
            _ => {}
        }
    }
    if first_rises.iter().all(|&rise| rise > 0.0) && shapes.iter().all(|shape| shape.turns()) {
        return go_to_vertex(state, form, leader, first_rises);
    }
    // Where large terms cancel, their rounding grows outwards and can pass for a rise.
    let is_noisy = noise > CLEAR_OF_ROUNDING * state.iterate.point.value.abs();
    let (onward, failure) = match shapes {
        [Shape::Edge, Shape::Tail(_)] if is_noisy => (Way::Outward, Failure::Runaway(leader)),
        [Shape::Level | Shape::Wall, Shape::Tail(_)] => (Way::Outward, Failure::Runaway(leader)),
        [Shape::Tail(_), Shape::Level | Shape::Wall] => (Way::Inward, Failure::Fading(leader)),
        _ if shapes.contains(&Shape::Level) => return Ok(Finding::Nothing),
        _ => return Ok(Finding::Unresolved),
    };
    // The function falls all the way to a bound, however little.
    let mut floor = Floor::new(state, form, leader, onward);
    let end = floor.place(f64::INFINITY);
    let iterate = &floor.state.iterate;
    if !iterate
        .active
        .intervals()
        .get(leader)
        .is_some_and(|interval| interval.ends_at(end))
    {
        return Ok(Finding::Endless { failure, far_side });
    } else if end == iterate.point.x[leader] {
        return Ok(Finding::Nothing);
    }
    let (mut distance, noise) = (0.0, measure_noise(&mut floor, 0.0)?);
    while let Some(next) = floor.after(distance) {
        distance = next;
        let rise = floor.rise(distance)?;
        if !(rise <= noise || (rise.is_finite() && rise <= measure_noise(&mut floor, distance)?)) {
            return Ok(Finding::Endless { failure, far_side });
        }
    }
    floor.go_to(distance);
    Ok(Finding::Lower)
}

/// Newton's method cannot resolve a floor that is far flatter than its walls, but a parabola through
/// three stations can.
fn go_to_vertex(
    state: &mut State<'_>,
    form: Form,
    leader: usize,
    [outward, inward]: [f64; 2],
) -> Result<Finding, Failure> {
    let x = state.iterate.point.x[leader];
    let [ahead, behind] = [Way::Outward, Way::Inward]
        .map(|way| Floor::new(state, form, leader, way).place(FIRST_DISTANCE) - x);
    let (slope_ahead, slope_behind) = (outward / ahead, inward / behind);
    let vertex = 0.5 * (slope_ahead * behind - slope_behind * ahead) / (slope_ahead - slope_behind);
    let (way, distance) = match vertex / ahead {
        share if share > 0.0 => (Way::Outward, (share * FIRST_DISTANCE.exp_m1()).ln_1p()),
        _ => (
            Way::Inward,
            -(vertex / behind * (-FIRST_DISTANCE).exp_m1()).ln_1p(),
        ),
    };
    if distance <= NEAR_VERTEX || distance.is_nan() {
        return Ok(Finding::Unresolved);
    }
    let mut floor = Floor::new(state, form, leader, way);
    let (value, noise) = (
        floor.state.iterate.point.value,
        measure_noise(&mut floor, 0.0)?,
    );
    // Beside a value near zero, the noise that is measured is that of larger ones.
    if floor.rise(distance)? < -noise.min(0.5 * value.abs()) {
        floor.go_to(distance);
        return Ok(Finding::Lower);
    }
    Ok(Finding::Unresolved)
}

/// The nearer of two stations, with the opposite sign for each variable that goes as an odd power of
/// the leader. A valley in which the value goes as the leader's reciprocal is lower there.
fn reflect(floor: &Floor<'_, '_>, distances: [f64; 2]) -> Option<Vec<f64>> {
    let [station, end] = distances.map(|distance| &floor.around(distance)[0].x);
    let unit = (end[floor.leader] / station[floor.leader]).ln();
    let reflected = |(end, &x): (&f64, &f64)| {
        let power = ((end / x).ln() / unit).round();
        if power.abs() % 2.0 == 1.0 { -x } else { x }
    };
    unit.is_normal()
        .then(|| end.iter().zip(station).map(reflected).collect())
}
