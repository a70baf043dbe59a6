//! Sparse fits of other shapes, on seeded data.

use fastrand::Rng;
use optim::prelude::*;
use optim_suite::random::normal;

/// A fit whose data are ready.
type Solve = Box<dyn FnOnce() -> Result<Fit<Vec<f64>>, optim::Error>>;
/// Makes the data for about so many parameters.
type Pose = fn(usize) -> Solve;

pub const SIZES: [usize; 3] = [300, 3_000, 30_000];
pub const ALL: [(&str, Pose); 5] = [
    ("decays with a shared rate", |n| {
        decays(n, Loss::squares(), 0.0)
    }),
    ("the same with outliers, Huber's loss", |n| {
        decays(n, Loss::huber(0.07), 0.05)
    }),
    ("pose graph on a grid", pose_graph),
    ("spline of a logarithm", spline),
    ("an ODE for each subject", subjects),
];

/// The shared rate, then each curve's two amplitudes and baseline.
#[model]
fn decay((curve, t): (usize, f64), p: &[f64]) -> f64 {
    let own = &p[1 + 3 * curve..];
    own[0] * (-p[0] * t).exp() + own[1] * (-5.0 * t).exp() + own[2]
}

fn decays(n: usize, loss: Loss, outliers: f64) -> Solve {
    let (rng, curves) = (&mut Rng::with_seed(1), n / 3 - 1);
    let mut truth = vec![0.7];
    truth.extend((0..3 * curves).map(|_| 1.0 + 2.0 * rng.f64()));
    let times = |curve| (0..40).map(move |k| (curve, 0.125 * f64::from(k)));
    let rows: Vec<_> = (0..curves).flat_map(times).collect();
    let mut noise = || normal(rng) * if rng.f64() < outliers { 1.0 } else { 0.05 };
    let y: Vec<_> = rows
        .iter()
        .map(|&row| decay(row, &truth) + noise())
        .collect();
    Box::new(move || decay.loss(loss).fit(&rows, &y, vec![1.0; truth.len()]))
}

struct Edge {
    from: usize,
    to: usize,
    /// The second pose in the frame of the first.
    measured: [f64; 3],
}

#[differentiable]
fn relative(a: &[f64], b: &[f64]) -> [f64; 3] {
    let (dx, dy, sin, cos) = (b[0] - a[0], b[1] - a[1], a[2].sin(), a[2].cos());
    [cos * dx + sin * dy, cos * dy - sin * dx, b[2] - a[2]]
}

#[residuals]
fn misclosures(poses: &[f64], edges: &[Edge]) -> Vec<f64> {
    let mut residuals = Vec::new();
    for edge in edges {
        let found = relative(&poses[3 * edge.from..], &poses[3 * edge.to..]);
        for (found, measured) in found.iter().zip(&edge.measured) {
            residuals.push(found - measured);
        }
    }
    residuals
}

fn pose_graph(n: usize) -> Solve {
    let (rng, count, side) = (&mut Rng::with_seed(2), n / 3, (n / 3).isqrt());
    let pose = |k: usize| [(k % side) as f64, (k / side) as f64, (k as f64).sin()];
    let mut edges = Vec::new();
    for (from, to) in (0..count).flat_map(|k| [(k, k + 1), (k, k + side)]) {
        if to < count && (to == from + side || to % side != 0) {
            let measured = relative(&pose(from), &pose(to)).map(|x| x + 0.03 * normal(rng));
            edges.push(Edge { from, to, measured });
        }
    }
    let start: Vec<_> = (0..count)
        .flat_map(pose)
        .map(|x| x + 0.3 * normal(rng))
        .collect();
    Box::new(move || {
        misclosures
            .with(&edges)
            .fix(0)
            .fix(1)
            .fix(2)
            .minimize(start)
    })
}

/// The exponential of a cubic B-spline with a knot at each integer.
#[model]
fn intensity(x: f64, c: &[f64]) -> f64 {
    let (k, u) = (x as usize, x.fract());
    let v = 1.0 - u;
    let inner = |u: f64| 4.0 + u * u * (3.0 * u - 6.0);
    ((c[k] * v.powi(3) + c[k + 1] * inner(u) + c[k + 2] * inner(v) + c[k + 3] * u.powi(3)) / 6.0)
        .exp()
}

fn spline(n: usize) -> Solve {
    let rng = &mut Rng::with_seed(3);
    let x: Vec<_> = (0..20 * (n - 3)).map(|k| k as f64 / 20.0).collect();
    let y: Vec<_> = x
        .iter()
        .map(|x| (0.4 * x).sin().exp() + 0.02 * normal(rng))
        .collect();
    Box::new(move || intensity.fit(&x, &y, vec![0.0; n]))
}

const SAMPLES: usize = 24;

/// Absorption and saturable elimination, by Euler's method. The parameters are logarithms: the shared
/// half-saturation and volume, then each subject's two rates.
#[residuals]
fn concentrations(p: &[f64], measured: &[[f64; SAMPLES]]) -> Vec<f64> {
    let (half, volume, mut residuals) = (p[0].exp(), p[1].exp(), Vec::new());
    for (subject, samples) in measured.iter().enumerate() {
        let (absorption, elimination) = (p[2 + 2 * subject].exp(), p[3 + 2 * subject].exp());
        let (mut gut, mut blood) = (10.0, 0.0);
        for sample in samples {
            for _ in 0..5 {
                let absorbed = 0.05 * absorption * gut;
                blood += absorbed - 0.05 * elimination * blood / (half + blood);
                gut -= absorbed;
            }
            residuals.push(blood / volume - sample);
        }
    }
    residuals
}

fn subjects(n: usize) -> Solve {
    let rng = &mut Rng::with_seed(4);
    let truth: Vec<_> = (0..n).map(|_| 0.5 + 0.2 * normal(rng)).collect();
    let exact = concentrations(&truth, &vec![[0.0; SAMPLES]; n / 2 - 1]);
    let noisy: Vec<_> = exact.iter().map(|y| y + 0.05 * normal(rng)).collect();
    Box::new(move || {
        concentrations
            .with(noisy.as_chunks().0)
            .minimize(vec![0.1; n])
    })
}
