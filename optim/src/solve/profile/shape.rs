//! Follows a path from the iterate until the value changes, and tells how it begins to rise.
//!
//! From a minimum, or from the edge of a true plateau, a function rises as a power of the distance.
//! Out of a tail, where it has no minimum, it rises exponentially or more gently still.

use crate::solve::failure::Failure;
use crate::solve::state::noise::third_differences;
use crate::solve::thresholds::{CLEAR_OF_ROUNDING, HALF_PRECISION, LOST_IN_ROUNDING, SHORT_STEP};

/// The rises at which the shape is measured are at most this factor apart,
const WIDEST_RATIO: f64 = 100.0;
/// and if the function does not rise enough for this one, it has no shape to speak of.
const NARROWEST_RATIO: f64 = 5.0;
/// The least of them is this many times the noise.
const CLEAR_OF_NOISE: f64 = 4.0;
/// Once the noise has grown by this factor and still hides any change, the digits have run out.
const SWAMPED: f64 = 1e3;
/// No higher power than this is told from an exponential.
const HIGHEST_POWER: f64 = 9.0;
/// Each place is found to this fraction of the gaps between them.
const RESOLUTION: f64 = 0.15;

/// Points that lead away from the iterate, which lies at distance zero.
pub trait Path {
    /// Halvings to spend on one shape.
    const MAX_REFINEMENTS: usize;
    /// The distance between the points from which noise is measured.
    const GRAIN: f64;
    /// A tail that is shorter than this is an error in the values.
    const SHORTEST_TAIL: f64 = 0.0;

    /// The change in value at `distance`; NaN if it is unknown.
    fn rise(&mut self, distance: f64) -> Result<f64, Failure>;

    /// The same, for a point that need not be remembered.
    fn glimpse(&mut self, distance: f64) -> Result<f64, Failure> {
        self.rise(distance)
    }

    /// How much the value depends on the last digits of the point at `distance`.
    fn graininess(&mut self, _distance: f64) -> Result<f64, Failure> {
        Ok(0.0)
    }

    /// The value at the iterate.
    fn value(&self) -> f64;

    /// The error that is already known to be in it.
    fn least_noise(&self) -> f64;

    /// The distance to try after this one, unless the path ends.
    fn after(&self, distance: f64) -> Option<f64>;

    /// The gap between two places, in units that are linear in the variables.
    fn gap(&self, near: f64, far: f64) -> f64;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// The value is lowest at this distance, of those tried.
    Falls(f64),
    /// It does not change.
    Level,
    /// It jumps, or becomes unknown.
    Wall,
    /// It rises as a power of the distance.
    Edge,
    /// It rises out of a tail, and is well clear of the noise at this distance.
    Tail(f64),
}

impl Shape {
    /// Whether the function is seen to turn upwards.
    pub fn turns(self) -> bool {
        matches!(self, Self::Edge | Self::Tail(_))
    }
}

/// What is known of the error in the value, apart from what a path shows.
#[derive(Clone, Copy, Default)]
pub struct Rounding {
    /// When all the variables move.
    pub nearby: f64,
    /// In the terms from which the value fell.
    pub at_most: f64,
}

impl Rounding {
    /// A change in `value` that no noise explains, measured or not.
    pub fn unmistakable(self, value: f64) -> f64 {
        (WIDEST_RATIO * self.nearby).max(SHORT_STEP * value.abs())
    }
}

#[derive(Clone, Copy)]
struct Sample {
    distance: f64,
    /// The change in value,
    change: f64,
    /// and the same with zero for any that is within the noise.
    rise: f64,
    noise: f64,
}

impl Sample {
    fn reaches(self, level: f64) -> bool {
        self.rise >= level || self.rise.is_nan()
    }
}

/// What is known of the function along one path.
pub struct Scan<P> {
    pub path: P,
    /// At the iterate.
    pub noise: f64,
    /// In order of distance.
    samples: Vec<Sample>,
}

impl<P: Path> Scan<P> {
    /// Walks until the function has risen well clear of the noise, or has fallen and turned.
    pub fn new(mut path: P) -> Result<Self, Failure> {
        let noise = measure_noise(&mut path, 0.0)?;
        let origin = Sample {
            distance: 0.0,
            change: 0.0,
            rise: 0.0,
            noise,
        };
        let mut scan = Self {
            path,
            noise,
            samples: vec![origin],
        };
        scan.walk()?;
        Ok(scan)
    }

    fn walk(&mut self) -> Result<(), Failure> {
        let highest = 2.0 * CLEAR_OF_NOISE * WIDEST_RATIO.powi(2) * self.noise;
        let mut last = self.samples[self.samples.len() - 1];
        while let Some(distance) = self
            .path
            .after(last.distance)
            .filter(|_| !last.rise.is_nan() && last.rise <= highest)
        {
            let sample = self.sample(distance, true)?;
            self.samples.push(sample);
            let change = sample.change - last.change;
            let has_turned = last.rise < 0.0 && change > sample.noise + last.noise;
            let is_swamped = change.abs() <= sample.noise
                && sample.noise > SWAMPED * self.noise
                && self.noise > 0.0;
            if has_turned || is_swamped {
                break;
            }
            last = sample;
        }
        Ok(())
    }

    /// A fall is always checked against the noise where it is found, and a rise if `is_new_ground`.
    fn sample(&mut self, distance: f64, is_new_ground: bool) -> Result<Sample, Failure> {
        let (rise, mut noise) = (self.path.rise(distance)?, self.noise);
        if rise < -noise || (rise > noise && is_new_ground) {
            noise = noise.max(measure_noise(&mut self.path, distance)?);
        }
        // Among so many trials some are low by chance, and a true valley would carry the point away.
        // Rounding grows with the variables.
        let rounding = (CLEAR_OF_ROUNDING * distance.exp()).min(HALF_PRECISION);
        let least_fall = CLEAR_OF_NOISE * noise + rounding * self.path.value().abs();
        let is_hidden = (-least_fall..=noise).contains(&rise);
        Ok(Sample {
            distance,
            change: rise,
            rise: if is_hidden { 0.0 } else { rise },
            noise,
        })
    }

    /// The distance of the nearest point that is as low as any, if any is below the iterate.
    pub fn lowest(&self) -> Option<f64> {
        let lower = self.samples.iter().filter(|sample| sample.rise < 0.0);
        let at_most = |sample: &Sample| sample.rise + CLEAR_OF_NOISE * sample.noise;
        let least = lower.clone().map(at_most).fold(0.0, f64::min);
        lower
            .clone()
            .find(|sample| sample.rise <= least)
            .map(|sample| sample.distance)
    }

    /// If the walk fell by ever less, and never turned: two places well along that tail.
    pub fn fading_stretch(&self) -> Option<[f64; 2]> {
        let fall = |pair: &[Sample]| match pair[0].change - pair[1].change {
            fall if fall.abs() > pair[0].noise + pair[1].noise => fall,
            _ => 0.0,
        };
        let falls: Vec<f64> = self.samples.windows(2).map(fall).collect();
        let last = falls.iter().rposition(|&fall| fall != 0.0)?;
        let [.., first, second, third] = falls[..=last] else {
            return None;
        };
        let greatest = falls.iter().copied().fold(0.0, f64::max);
        let fades = 0.0 < third
            && third < second
            && second < first
            && third < greatest / WIDEST_RATIO
            && falls.iter().all(|&fall| fall >= 0.0);
        let steepest = falls
            .iter()
            .position(|&fall| fall == greatest)
            .filter(|_| fades)?;
        Some([steepest + 1, steepest + 2].map(|k| self.samples[k].distance))
    }

    /// The rise at the first place tried.
    pub fn first_rise(&self) -> f64 {
        self.samples.get(1).map_or(f64::NAN, |sample| sample.rise)
    }

    pub fn shape(&mut self, rounding: Rounding) -> Result<Shape, Failure> {
        let mut shape = self.refine()?;
        // A value that has rounded to a constant shows no noise, until it jumps by its last digit.
        let jump = self
            .samples
            .iter()
            .map(|sample| sample.rise)
            .find(|&rise| rise != 0.0);
        if let Some(jump) = jump.filter(|&jump| shape == Shape::Wall && jump <= rounding.at_most) {
            shape = self.shape_above(CLEAR_OF_NOISE * jump)?;
        }
        match shape {
            Shape::Tail(_) if rounding.nearby > self.noise => self.shape_above(rounding.nearby),
            _ => Ok(shape),
        }
    }

    /// The shape, with any change up to `noise` ignored.
    pub fn shape_above(&mut self, noise: f64) -> Result<Shape, Failure> {
        self.noise = self.noise.max(noise);
        self.walk()?;
        self.refine()
    }

    /// Finds where the function passes three levels that are a constant factor apart. For a power
    /// those places crowd together towards the foot; for an exponential they are evenly spaced.
    fn refine(&mut self) -> Result<Shape, Failure> {
        for _ in 0..P::MAX_REFINEMENTS {
            if let Some(distance) = self.lowest() {
                return Ok(Shape::Falls(distance));
            }
            let (levels, ratio) = self.levels();
            let crossing = |level| self.samples.iter().position(|sample| sample.reaches(level));
            let [Some(low), Some(middle), Some(high)] = levels.map(crossing) else {
                return Ok(Shape::Level);
            };
            let place = |k: usize| self.samples[k].distance;
            let width = |k: usize| self.path.gap(place(k - 1), place(k));
            let (inner, outer) = (
                self.path.gap(place(low), place(middle)),
                self.path.gap(place(middle), place(high)),
            );
            let blurs = [(low, inner), (middle, inner.min(outer)), (high, outer)];
            let Some((k, _)) = blurs
                .into_iter()
                .find(|&(k, gap)| width(k) > RESOLUTION * gap)
            else {
                let (foot, top) = (place(low), place(high));
                if outer > inner * ratio.powf(HIGHEST_POWER.recip())
                    || top - foot < P::SHORTEST_TAIL
                {
                    return Ok(Shape::Edge);
                }
                // Rounding error can grow as a tail does, but not steadily.
                let is_steady = self.samples[low..=high].is_sorted_by(|a, b| a.rise < b.rise)
                    && measure_noise(&mut self.path, top)? < levels[1];
                return Ok(if is_steady {
                    Shape::Tail(top)
                } else {
                    Shape::Wall
                });
            };
            // The foot of a power may lie any number of orders of magnitude closer.
            let distance = match k {
                1 => place(1) / 8.0,
                _ => place(k - 1).midpoint(place(k)),
            };
            if distance <= place(k - 1) || distance >= place(k) {
                break;
            }
            let sample = self.sample(distance, false)?;
            self.samples.insert(k, sample);
        }
        Ok(self.lowest().map_or(Shape::Wall, Shape::Falls))
    }

    /// The three levels, and the factor between them.
    fn levels(&self) -> ([f64; 3], f64) {
        let rises = self.samples.iter().map(|sample| sample.rise);
        let highest = rises.fold(0.0, f64::max);
        // A value of zero has no rounding error, so then the highest rise sets the levels.
        let least = (CLEAR_OF_NOISE * self.noise)
            .max(LOST_IN_ROUNDING * highest)
            .max(f64::MIN_POSITIVE);
        let ratio = (0.5 * highest / least)
            .sqrt()
            .clamp(NARROWEST_RATIO, WIDEST_RATIO);
        ([least, least * ratio, least * ratio * ratio], ratio)
    }
}

/// A bound on the noise along `path`, just beyond `distance`. Only third differences that change sign
/// are noise (Moré and Wild, 2011).
pub fn measure_noise<P: Path>(path: &mut P, distance: f64) -> Result<f64, Failure> {
    let mut rises = [0.0; 7];
    for (multiple, rise) in (1..).zip(&mut rises) {
        *rise = path.glimpse(distance + f64::from(multiple) * P::GRAIN)?;
    }
    let differences = third_differences(&rises).filter(|difference| difference.is_finite());
    let (least, most) =
        differences.fold((0.0, 0.0), |(least, most), d| (d.min(least), d.max(most)));
    let measured = if least < 0.0 && most > 0.0 {
        most - least
    } else {
        0.0
    };
    Ok(measured
        .max(path.graininess(distance)?)
        .max(path.least_noise()))
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Formula(fn(f64) -> f64);

    impl Path for Formula {
        const MAX_REFINEMENTS: usize = 100;
        const GRAIN: f64 = 1e-6;

        fn rise(&mut self, distance: f64) -> Result<f64, Failure> {
            Ok(self.0(distance) - self.0(0.0))
        }

        fn value(&self) -> f64 {
            1.0
        }

        fn least_noise(&self) -> f64 {
            1e-14
        }

        fn after(&self, distance: f64) -> Option<f64> {
            (distance < 100.0).then_some(distance + 7.0)
        }

        fn gap(&self, near: f64, far: f64) -> f64 {
            far - near
        }
    }

    fn shape(formula: fn(f64) -> f64) -> Shape {
        Scan::new(Formula(formula))
            .unwrap()
            .shape(Rounding::default())
            .unwrap()
    }

    #[test]
    fn a_power_is_an_edge_wherever_its_foot_lies() {
        assert_eq!(shape(|t| t * t), Shape::Edge);
        assert_eq!(shape(|t| (t - 30.0).max(0.0).powi(2)), Shape::Edge);
        assert_eq!(shape(|t| (t - 30.0).max(0.0).powi(6)), Shape::Edge);
    }

    #[test]
    fn an_exponential_or_a_reciprocal_is_a_tail() {
        let tails: [fn(f64) -> f64; 3] = [
            |t| (t - 60.0).exp(),
            |t| (-(t - 50.0).powi(2)).exp() + (t - 50.0).max(0.0),
            |t| (1.0 - t / 70.0).max(1e-9).powi(-2) * 1e-15,
        ];
        for tail in tails {
            assert!(matches!(shape(tail), Shape::Tail(_)));
        }
    }

    #[test]
    fn the_other_shapes_are_told_apart() {
        assert_eq!(shape(|_| 1.0), Shape::Level);
        assert_eq!(shape(|t| f64::from(t > 30.0)), Shape::Wall);
        assert_eq!(shape(|t| 0.0 * (30.0 - t).sqrt()), Shape::Wall);
        assert_eq!(shape(|t| (t - 20.0).powi(2)), Shape::Falls(21.0));
    }
}
