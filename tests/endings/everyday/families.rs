//! Everyday models, and data for them in awkward units and offsets.

use optim::prelude::*;
use optim_suite::random::normal;

use super::precise::Precise;

/// Where the data lie: x from `origin` over `span`, and y of about `height`.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    origin: f64,
    span: f64,
    height: f64,
}

pub struct Family {
    pub name: &'static str,
    /// Whether x may have a distant origin, as a year has.
    is_shiftable: bool,
    truth: fn(Units) -> Vec<f64>,
    pub precise: fn(Precise, &[Precise]) -> Precise,
}

macro_rules! families {
    ($x:ident, $origin:ident, $span:ident, $height:ident; $($index:literal $name:literal $shiftable:literal: [$($p:ident = $truth:expr),*] { $($body:tt)* })*) => {
        #[model]
        pub fn curve($x: f64, p: &[f64], family: usize) -> f64 {
            match family {
                $($index => {
                    let &[$($p),*] = p else { unreachable!() };
                    $($body)*
                })*
                _ => unreachable!(),
            }
        }

        #[allow(unused_variables)]
        pub const FAMILIES: &[Family] = &[$(Family {
            name: $name,
            is_shiftable: $shiftable,
            truth: |Units { origin: $origin, span: $span, height: $height }| vec![$($truth),*],
            precise: |$x, p| {
                let &[$($p),*] = p else { unreachable!() };
                $($body)*
            },
        }),*];
    };
}

families! {
    x, o, s, h;
    0 "line" true: [a = h - h * o / s, b = h / s] { a + b * x }
    1 "parabola" true: [a = h / s / s, b = -2.0 * h * o / s / s, c = h + h * (o / s).powi(2)] { a * x * x + b * x + c }
    2 "decay" false: [a = h, k = 3.0 / s] { a * (-k * x).exp() }
    3 "decay to a level" false: [a = h, b = -4.0 / s, c = 0.3 * h] { a * (b * x).exp() + c }
    4 "double decay" false: [a = h, p = 12.0 / s, b = 0.5 * h, q = 1.5 / s] { a * (-p * x).exp() + b * (-q * x).exp() }
    5 "charging" false: [a = h, t = 0.3 * s] { a * (1.0 - (-x / t).exp()) }
    6 "power" false: [a = h / s.powf(1.7), b = 1.7] { a * x.powf(b) }
    7 "power with an offset" false: [m = -0.4, c = h * s.powf(0.4), d = -0.5 * h] { d + c * x.powf(m) }
    8 "Gaussian" true: [a = h, c = o + 0.45 * s, w = 0.12 * s] { a * (-(x - c) * (x - c) / (2.0 * w * w)).exp() }
    9 "Gaussian on a level" true: [a = h, c = o + 0.6 * s, w = 0.1 * s, d = 0.4 * h] { d + a * (-(x - c) * (x - c) / (2.0 * w * w)).exp() }
    10 "Lorentzian" true: [a = h, c = o + 0.5 * s, w = 0.08 * s] { a / (1.0 + (x - c) * (x - c) / (w * w)) }
    11 "logistic" true: [a = h, c = o + 0.5 * s, k = 10.0 / s] { a / (1.0 + (-k * (x - c)).exp()) }
    12 "Gompertz" true: [a = h, c = o + 0.4 * s, k = 7.0 / s] { a * (-(-k * (x - c)).exp()).exp() }
    13 "Michaelis-Menten" false: [v = h, k = 0.2 * s] { v * x / (k + x) }
    14 "Hill" false: [a = h, k = 0.4 * s, n = 3.0, d = 0.1 * h] { d + a / (1.0 + (k / x).powf(n)) }
    15 "Arrhenius" false: [a = h, e = 1.5 * s] { a * (-e / x).exp() }
    16 "stretched decay" false: [a = h, t = 0.3 * s, b = 0.6] { a * (-(x / t).powf(b)).exp() }
    17 "sine" false: [a = h, w = 9.0 / s, p = 0.7, d = 0.5 * h] { d + a * (w * x + p).sin() }
    18 "absorption" false: [a = h, p = 2.0 / s, q = 10.0 / s] { a * ((-p * x).exp() - (-q * x).exp()) }
    19 "logarithm" false: [a = h, b = 0.1 * s, c = -h * s.ln()] { a * (x + b).ln() + c }
}

#[derive(Debug)]
pub struct Exercise {
    pub family: usize,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub truth: Vec<f64>,
    pub start: Vec<f64>,
}

impl Exercise {
    pub fn new(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let family = seed as usize % FAMILIES.len();
        let span = [1e-9, 1e-3, 1.0, 1.0, 10.0, 60.0, 1e3, 1e6][rng.usize(..8)] * (1.0 + rng.f64());
        let origin = match FAMILIES[family].is_shiftable {
            true => span * [0.0, 1.0, 30.0, 1e4][rng.usize(..4)],
            false => 0.0,
        };
        let height = [1e-9, 1e-3, 1.0, 1.0, 100.0, 1e7][rng.usize(..6)] * (1.0 + rng.f64());
        let truth = (FAMILIES[family].truth)(Units {
            origin,
            span,
            height,
        });
        let (points, noise) = (rng.u32(8..25), [1e-4, 1e-2, 5e-2][rng.usize(..3)] * height);
        let place = |i| origin + span * f64::from(i) / f64::from(points);
        let x: Vec<f64> = (1..=points).map(place).collect();
        let measure = |&x: &f64| curve(x, &truth, family) + noise * normal(&mut rng);
        let y = x.iter().map(measure).collect();
        // Ones, as most people start, or the truth with each value off by up to a hundred times.
        let start = match rng.bool() {
            true => vec![1.0; truth.len()],
            false => truth
                .iter()
                .map(|p| p * 100_f64.powf(2.0 * rng.f64() - 1.0))
                .collect(),
        };
        Self {
            family,
            x,
            y,
            truth,
            start,
        }
    }
}
