//! The residuals of the 35 problems, as defined by Moré, Garbow and Hillstrom (1981).

use std::f64::consts::PI;

use optim::prelude::*;

use super::Case;

/// The residuals of `case` at `x`.
#[differentiable]
pub fn residuals(x: &[f64], case: &Case) -> Vec<f64> {
    let (m, y) = (case.m, &case.y[..]);
    match case.id {
        1 | 21 => rosenbrock(x),
        2 => freudenstein_roth(x),
        3 => powell_badly_scaled(x),
        4 => brown_badly_scaled(x),
        5 => beale(x, y),
        6 => jennrich_sampson(x, m),
        7 => helical_valley(x),
        8 => bard(x, y),
        9 => gaussian(x, y),
        10 => meyer(x, y),
        11 => gulf(x, m),
        12 => box_3d(x, m),
        13 | 22 => powell_singular(x),
        14 => wood(x),
        15 => kowalik_osborne(x, y, &case.u),
        16 => brown_dennis(x, m),
        17 => osborne_1(x, y),
        18 => biggs_exp6(x, m),
        19 => osborne_2(x, y),
        20 => watson(x),
        23 => penalty_1(x),
        24 => penalty_2(x),
        25 => variably_dimensioned(x),
        26 => trigonometric(x),
        27 => brown_almost_linear(x),
        28 => discrete_boundary_value(x),
        29 => discrete_integral_equation(x),
        30 => broyden_tridiagonal(x),
        31 => broyden_banded(x),
        32 => linear_full_rank(x, m),
        33 => linear_rank_1(x, m),
        34 => linear_rank_1_zero(x, m),
        35 => chebyquad(x, m),
        id => panic!("there is no problem {id}"),
    }
}

#[differentiable]
fn rosenbrock(x: &[f64]) -> Vec<f64> {
    x.chunks(2)
        .flat_map(|x| [10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]])
        .collect()
}

#[differentiable]
fn freudenstein_roth(x: &[f64]) -> Vec<f64> {
    vec![
        -13.0 + x[0] + ((5.0 - x[1]) * x[1] - 2.0) * x[1],
        -29.0 + x[0] + ((x[1] + 1.0) * x[1] - 14.0) * x[1],
    ]
}

#[differentiable]
fn powell_badly_scaled(x: &[f64]) -> Vec<f64> {
    vec![
        1e4 * x[0] * x[1] - 1.0,
        (-x[0]).exp() + (-x[1]).exp() - 1.0001,
    ]
}

#[differentiable]
fn brown_badly_scaled(x: &[f64]) -> Vec<f64> {
    vec![x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2.0]
}

#[differentiable]
fn beale(x: &[f64], y: &[f64]) -> Vec<f64> {
    (0..y.len())
        .map(|i| y[i] - x[0] * (1.0 - x[1].powi(i as i32 + 1)))
        .collect()
}

#[differentiable]
fn jennrich_sampson(x: &[f64], m: usize) -> Vec<f64> {
    (1..=m)
        .map(|i| i as f64)
        .map(|i| 2.0 + 2.0 * i - ((i * x[0]).exp() + (i * x[1]).exp()))
        .collect()
}

#[differentiable]
fn helical_valley(x: &[f64]) -> Vec<f64> {
    let turn = (x[1] / x[0]).atan() / (2.0 * PI);
    let theta = if x[0] > 0.0 {
        turn
    } else if x[0] < 0.0 {
        turn + 0.5
    } else if x[1] < 0.0 {
        -0.25
    } else {
        0.25
    };
    let radius = (x[0] * x[0] + x[1] * x[1]).sqrt();
    vec![10.0 * (x[2] - 10.0 * theta), 10.0 * (radius - 1.0), x[2]]
}

#[differentiable]
fn bard(x: &[f64], y: &[f64]) -> Vec<f64> {
    (0..y.len())
        .map(|i| {
            let (u, v) = (i as f64 + 1.0, 15.0 - i as f64);
            y[i] - (x[0] + u / (v * x[1] + u.min(v) * x[2]))
        })
        .collect()
}

#[differentiable]
fn gaussian(x: &[f64], y: &[f64]) -> Vec<f64> {
    (0..y.len())
        .map(|i| {
            let t = (7.0 - i as f64) / 2.0;
            x[0] * (-x[1] * (t - x[2]).powi(2) / 2.0).exp() - y[i]
        })
        .collect()
}

#[differentiable]
fn meyer(x: &[f64], y: &[f64]) -> Vec<f64> {
    (0..y.len())
        .map(|i| x[0] * (x[1] / (50.0 + 5.0 * i as f64 + x[2])).exp() - y[i])
        .collect()
}

#[differentiable]
fn gulf(x: &[f64], m: usize) -> Vec<f64> {
    (1..=m)
        .map(|i| {
            let t = i as f64 / 100.0;
            let y = 25.0 + (-50.0 * t.ln()).powf(2.0 / 3.0);
            (-(y - x[1]).abs().powf(x[2]) / x[0]).exp() - t
        })
        .collect()
}

#[differentiable]
fn box_3d(x: &[f64], m: usize) -> Vec<f64> {
    (1..=m)
        .map(|i| {
            let t = i as f64 / 10.0;
            (-t * x[0]).exp() - (-t * x[1]).exp() - x[2] * ((-t).exp() - (-10.0 * t).exp())
        })
        .collect()
}

#[differentiable]
fn powell_singular(x: &[f64]) -> Vec<f64> {
    x.chunks(4)
        .flat_map(|x| {
            [
                x[0] + 10.0 * x[1],
                5_f64.sqrt() * (x[2] - x[3]),
                (x[1] - 2.0 * x[2]).powi(2),
                10_f64.sqrt() * (x[0] - x[3]).powi(2),
            ]
        })
        .collect()
}

#[differentiable]
fn wood(x: &[f64]) -> Vec<f64> {
    vec![
        10.0 * (x[1] - x[0] * x[0]),
        1.0 - x[0],
        90_f64.sqrt() * (x[3] - x[2] * x[2]),
        1.0 - x[2],
        10_f64.sqrt() * (x[1] + x[3] - 2.0),
        (x[1] - x[3]) / 10_f64.sqrt(),
    ]
}

#[differentiable]
fn kowalik_osborne(x: &[f64], y: &[f64], u: &[f64]) -> Vec<f64> {
    (y.iter().zip(u))
        .map(|(y, u)| y - x[0] * (u * u + u * x[1]) / (u * u + u * x[2] + x[3]))
        .collect()
}

#[differentiable]
fn brown_dennis(x: &[f64], m: usize) -> Vec<f64> {
    (1..=m)
        .map(|i| {
            let t = i as f64 / 5.0;
            (x[0] + t * x[1] - t.exp()).powi(2) + (x[2] + x[3] * t.sin() - t.cos()).powi(2)
        })
        .collect()
}

#[differentiable]
fn osborne_1(x: &[f64], y: &[f64]) -> Vec<f64> {
    (0..y.len())
        .map(|i| {
            let t = 10.0 * i as f64;
            y[i] - (x[0] + x[1] * (-t * x[3]).exp() + x[2] * (-t * x[4]).exp())
        })
        .collect()
}

#[differentiable]
fn biggs_exp6(x: &[f64], m: usize) -> Vec<f64> {
    (1..=m)
        .map(|i| {
            let t = i as f64 / 10.0;
            let y = (-t).exp() - 5.0 * (-10.0 * t).exp() + 3.0 * (-4.0 * t).exp();
            x[2] * (-t * x[0]).exp() - x[3] * (-t * x[1]).exp() + x[5] * (-t * x[4]).exp() - y
        })
        .collect()
}

#[differentiable]
fn osborne_2(x: &[f64], y: &[f64]) -> Vec<f64> {
    (0..y.len())
        .map(|i| {
            let t = i as f64 / 10.0;
            let peaks: f64 = (1..4)
                .map(|k| x[k] * (-x[k + 4] * (t - x[k + 7]).powi(2)).exp())
                .sum();
            y[i] - (x[0] * (-t * x[4]).exp() + peaks)
        })
        .collect()
}

#[differentiable]
fn watson(x: &[f64]) -> Vec<f64> {
    let mut r = Vec::new();
    for i in 1..=29 {
        let t = f64::from(i) / 29.0;
        let value: f64 = (0..x.len()).map(|j| x[j] * t.powi(j as i32)).sum();
        let slope: f64 = (1..x.len())
            .map(|j| j as f64 * x[j] * t.powi(j as i32 - 1))
            .sum();
        r.push(slope - value * value - 1.0);
    }
    r.push(x[0]);
    r.push(x[1] - x[0] * x[0] - 1.0);
    r
}

#[differentiable]
fn penalty_1(x: &[f64]) -> Vec<f64> {
    let mut r: Vec<f64> = x.iter().map(|x| 1e-5_f64.sqrt() * (x - 1.0)).collect();
    r.push(x.iter().map(|x| x * x).sum::<f64>() - 0.25);
    r
}

#[differentiable]
fn penalty_2(x: &[f64]) -> Vec<f64> {
    let (n, weight) = (x.len(), 1e-5_f64.sqrt());
    let mut r = vec![x[0] - 0.2];
    for i in 1..n {
        let y = ((i + 1) as f64 / 10.0).exp() + (i as f64 / 10.0).exp();
        r.push(weight * ((x[i] / 10.0).exp() + (x[i - 1] / 10.0).exp() - y));
    }
    r.extend(
        x[1..]
            .iter()
            .map(|x| weight * ((x / 10.0).exp() - (-0.1_f64).exp())),
    );
    r.push((0..n).map(|j| (n - j) as f64 * x[j] * x[j]).sum::<f64>() - 1.0);
    r
}

#[differentiable]
fn variably_dimensioned(x: &[f64]) -> Vec<f64> {
    let mut r: Vec<f64> = x.iter().map(|x| x - 1.0).collect();
    let s: f64 = (0..x.len()).map(|j| (j + 1) as f64 * r[j]).sum();
    r.extend([s, s * s]);
    r
}

#[differentiable]
fn trigonometric(x: &[f64]) -> Vec<f64> {
    let shared = x.len() as f64 - x.iter().map(|x| x.cos()).sum::<f64>();
    (0..x.len())
        .map(|i| shared + (i + 1) as f64 * (1.0 - x[i].cos()) - x[i].sin())
        .collect()
}

#[differentiable]
fn brown_almost_linear(x: &[f64]) -> Vec<f64> {
    let n = x.len();
    let total: f64 = x.iter().sum();
    let mut r: Vec<f64> = x[..n - 1]
        .iter()
        .map(|x| x + total - (n + 1) as f64)
        .collect();
    r.push(x.iter().product::<f64>() - 1.0);
    r
}

/// `x` between boundary values of zero.
#[differentiable]
fn padded(x: &[f64]) -> Vec<f64> {
    let mut padded = vec![0.0; x.len() + 2];
    padded[1..=x.len()].copy_from_slice(x);
    padded
}

#[differentiable]
fn discrete_boundary_value(x: &[f64]) -> Vec<f64> {
    let n = x.len();
    let (h, x) = (1.0 / (n + 1) as f64, padded(x));
    (1..=n)
        .map(|i| {
            2.0 * x[i] - x[i - 1] - x[i + 1] + h * h * (x[i] + i as f64 * h + 1.0).powi(3) / 2.0
        })
        .collect()
}

#[differentiable]
fn discrete_integral_equation(x: &[f64]) -> Vec<f64> {
    let n = x.len();
    let t: Vec<f64> = (1..=n).map(|j| j as f64 / (n + 1) as f64).collect();
    let cubes: Vec<f64> = (0..n).map(|j| (x[j] + t[j] + 1.0).powi(3)).collect();
    (0..n)
        .map(|i| {
            let below: f64 = (0..=i).map(|j| t[j] * cubes[j]).sum();
            let above: f64 = (i + 1..n).map(|j| (1.0 - t[j]) * cubes[j]).sum();
            x[i] + t[0] * ((1.0 - t[i]) * below + t[i] * above) / 2.0
        })
        .collect()
}

#[differentiable]
fn broyden_tridiagonal(x: &[f64]) -> Vec<f64> {
    let x = padded(x);
    x.windows(3)
        .map(|x| (3.0 - 2.0 * x[1]) * x[1] - x[0] - 2.0 * x[2] + 1.0)
        .collect()
}

#[differentiable]
fn broyden_banded(x: &[f64]) -> Vec<f64> {
    let n = x.len();
    (0..n)
        .map(|i| {
            let band = (i.saturating_sub(5)..n.min(i + 2)).filter(|&j| j != i);
            let neighbours: f64 = band.map(|j| x[j] * (1.0 + x[j])).sum();
            x[i] * (2.0 + 5.0 * x[i] * x[i]) + 1.0 - neighbours
        })
        .collect()
}

#[differentiable]
fn linear_full_rank(x: &[f64], m: usize) -> Vec<f64> {
    let s = 2.0 * x.iter().sum::<f64>() / m as f64 + 1.0;
    (0..m)
        .map(|i| if i < x.len() { x[i] - s } else { -s })
        .collect()
}

#[differentiable]
fn linear_rank_1(x: &[f64], m: usize) -> Vec<f64> {
    let s: f64 = (0..x.len()).map(|j| (j + 1) as f64 * x[j]).sum();
    (1..=m).map(|i| i as f64 * s - 1.0).collect()
}

#[differentiable]
fn linear_rank_1_zero(x: &[f64], m: usize) -> Vec<f64> {
    let s: f64 = (1..x.len() - 1).map(|j| (j + 1) as f64 * x[j]).sum();
    (0..m)
        .map(|i| {
            if i == 0 || i == m - 1 {
                -1.0
            } else {
                i as f64 * s - 1.0
            }
        })
        .collect()
}

#[differentiable]
fn chebyquad(x: &[f64], m: usize) -> Vec<f64> {
    let mut r = vec![0.0; m];
    for x in x {
        let z = 2.0 * x - 1.0;
        let (mut previous, mut current) = (1.0, z);
        for sum in &mut r {
            *sum += current;
            (previous, current) = (current, 2.0 * z * current - previous);
        }
    }
    (1..=m)
        .map(|k| {
            let integral = if k % 2 == 0 {
                -1.0 / (k * k - 1) as f64
            } else {
                0.0
            };
            r[k - 1] / x.len() as f64 - integral
        })
        .collect()
}
