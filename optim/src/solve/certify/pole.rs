//! Tells a pole, at which the function falls without limit, from a minimum or a kink.
//!
//! Going back from a minimum or a kink, each tenfold distance costs more than the last. From a pole,
//! even a logarithm's, it costs no more.

use crate::solve::failure::Failure;
use crate::solve::state::{Order, State};
use crate::solve::thresholds::{CLEAR_OF_ROUNDING, TINY_STEP};

/// Distances back, relative to the variables. The iterate is taken to be much closer than the first.
const LENGTHS: [f64; 3] = [1e-9, 1e-7, 1e-5];
/// What slope times distance may grow by between them. For a cusp such as |x|^0.1 it is 1.6.
const LOGARITHMIC: f64 = 1.25;

/// The pole on which the iterate lies, if it does.
pub fn find(state: &mut State<'_>) -> Result<Option<Failure>, Failure> {
    let iterate = &state.iterate;
    let steepness = |index: usize| iterate.descent[index].abs() * iterate.size(index);
    let Some(index) = iterate
        .free()
        .filter(|&index| steepness(index) > 0.0)
        .max_by(|&a, &b| steepness(a).total_cmp(&steepness(b)))
    else {
        return Ok(None);
    };
    let (x, size, value) = (
        iterate.point.x[index],
        iterate.size(index),
        iterate.point.value,
    );
    let uphill = -size.copysign(iterate.descent[index]);
    let (mut last_slope, mut last_cost) = (steepness(index), f64::INFINITY);
    for length in LENGTHS {
        if last_slope * length <= CLEAR_OF_ROUNDING * value.abs().min(last_cost) {
            return Ok(None);
        }
        let rise = state.rise_with(index, x + length * uphill, Order::Gradient)?;
        let slope = state.trial.gradient[index] * uphill;
        if !(rise > 0.0
            && slope > 0.0
            && slope < last_slope
            && slope * length <= LOGARITHMIC * last_cost)
        {
            return Ok(None);
        }
        (last_slope, last_cost) = (slope, slope * length);
    }
    Ok(Some(match x.abs() < TINY_STEP * size {
        true => Failure::PoleAtZero(index),
        false => Failure::Pole(index),
    }))
}
