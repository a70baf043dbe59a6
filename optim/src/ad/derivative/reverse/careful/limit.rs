//! Whether derivatives at a point are the limits of those along a ray, by extrapolation.
//!
//! The steps halve from a long one, as in Ridders' method, and stop when the estimate no longer
//! improves: near a removable singularity, shorter steps give only rounding.

/// The samples in each extrapolation.
const WINDOW: usize = 5;
/// In units of the direction, whose entries are about the size of the variables.
const FIRST_STEP: f64 = 0.125;
const LAST_STEP: f64 = 1e-13;
/// Steps shrink by this where the function is undefined.
const RETREAT: f64 = 0.125;
/// The first window ends this many widths from a guard's centre, and none ends nearer.
const CLEARANCE: f64 = 2.0;

/// An estimate is of use if its error is this fraction of the samples, and needs no improvement at
/// the second.
const CONVERGED: f64 = 1e-4;
const EXACT: f64 = 1e-8;
/// A limit is zero if it is within this many errors, which are themselves only estimates, or within
/// this fraction of the samples.
const ERRORS: f64 = 10.0;
const NEGLIGIBLE: f64 = 1e-6;
/// Values that tend to within this fraction of their range are on the scale of the function.
const ON_SCALE: f64 = 1e-3;
/// The rounding of a sample, relative to the quantity itself, after the cancellation near a guard.
const NOISE: f64 = 1e-9;

/// A function and its derivatives along the ray.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

/// Which derivatives have been shown to be the limits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Agreement {
    Full,
    Slope,
    None,
}

/// The limit of a sequence.
#[derive(Clone, Copy)]
struct Estimate {
    limit: f64,
    error: f64,
    /// What the error is measured against: at least the largest term.
    size: f64,
    /// Below this, nothing can be told from zero.
    noise: f64,
}

impl Estimate {
    fn of(terms: [f64; WINDOW], noise: f64) -> Self {
        let size = terms.iter().fold(0.0, |most, term| term.abs().max(most));
        let estimate = |[rough, limit]: [f64; 2]| Self {
            limit,
            error: (limit - rough).abs(),
            size,
            noise,
        };
        let (series, power) = (estimate(richardson(terms)), estimate(aitken(terms)));
        if power.error < series.error {
            power
        } else {
            series
        }
    }

    fn relative_error(self) -> f64 {
        if self.error <= self.noise {
            0.0
        } else {
            self.error / self.size
        }
    }

    fn is_zero(self) -> bool {
        self.limit.abs() <= ERRORS * self.error + NEGLIGIBLE * self.size + self.noise
    }
}

/// The last two extrapolations of a power series in the step.
fn richardson(mut terms: [f64; WINDOW]) -> [f64; 2] {
    let mut rough = f64::NAN;
    for order in 1..WINDOW {
        rough = terms[WINDOW - 1];
        for k in (order..WINDOW).rev() {
            terms[k] += (terms[k] - terms[k - 1]) / f64::from((1 << order) - 1);
        }
    }
    [rough, terms[WINDOW - 1]]
}

/// The first and last extrapolations of a single positive power of the step, whole or not.
fn aitken(terms: [f64; WINDOW]) -> [f64; 2] {
    [0, WINDOW - 3].map(|k| {
        let change = terms[k + 2] - terms[k + 1];
        match change / (terms[k + 1] - terms[k]) {
            ratio @ 0.0..1.0 => terms[k + 2] + change * ratio / (1.0 - ratio),
            _ => f64::NAN,
        }
    })
}

/// The best estimate of one derivative's discrepancy.
#[derive(Default)]
struct Best {
    estimate: Option<Estimate>,
    is_final: bool,
}

impl Best {
    fn offer(&mut self, next: Estimate) {
        let to_beat = self.estimate.map_or(CONVERGED, Estimate::relative_error);
        if !self.is_final && next.relative_error() < to_beat {
            (self.estimate, self.is_final) = (Some(next), next.relative_error() <= EXACT);
        } else {
            self.is_final = self.estimate.is_some();
        }
    }

    fn is_zero(&self) -> bool {
        self.estimate.is_some_and(Estimate::is_zero)
    }
}

/// Compares `here` with samples at steps beyond a guard of this `width`. If the function is defined
/// at none of them, nothing contradicts `here`.
pub(super) fn compare(
    here: Sample,
    width: f64,
    mut sample: impl FnMut(f64) -> Option<Sample>,
) -> Agreement {
    let last_step = LAST_STEP.max(CLEARANCE * width);
    let mut step = FIRST_STEP.max(last_step * f64::from(1 << (WINDOW - 1)));
    let (mut window, mut filled, mut is_defined) = ([here; WINDOW], 0, false);
    let (mut slope, mut curvature) = (Best::default(), Best::default());
    while step >= last_step && !(slope.is_final && (curvature.is_final || !slope.is_zero())) {
        let Some(next) = sample(step) else {
            (step, filled) = (step * RETREAT, 0);
            continue;
        };
        window.rotate_left(1);
        (window[WINDOW - 1], step, filled, is_defined) = (next, 0.5 * step, filled + 1, true);
        if filled < WINDOW {
            continue;
        }
        let discrepancy = |part: fn(Sample) -> f64, size: f64| {
            Estimate::of(window.map(|sample| part(sample) - part(here)), NOISE * size)
        };
        // Far beyond its scale, a function that saturates has limits of its own.
        let value = discrepancy(|sample| sample.value, here.value.abs());
        if value.limit.abs() <= ON_SCALE * value.size + value.noise {
            let (first, second) = (here.slope.abs(), here.curvature.abs());
            slope.offer(discrepancy(|sample| sample.slope, first));
            let mut bend = discrepancy(|sample| sample.curvature, first + second);
            // Beside a zero of high order, rounding hides how the curvature changes, but not its size.
            bend.size += second;
            curvature.offer(bend);
        }
    }
    match (slope.is_zero(), curvature.is_zero()) {
        _ if !is_defined => Agreement::Full,
        (true, true) => Agreement::Full,
        (true, false) => Agreement::Slope,
        (false, _) => Agreement::None,
    }
}
