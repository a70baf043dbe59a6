//! Each model with its slopes. Whichever of the two a caller does not use is optimised away.

use std::f64::consts::{PI, TAU};

use crate::solvers::{Curve, Solver, solve};

macro_rules! models {
    ($($($name:literal)|+ => $count:literal, |$x:ident, $second:pat_param, $b:pat_param| $body:expr;)*) => {
        /// The solver for the data set of this name.
        pub fn solver_for(name: &str) -> Solver {
            match name {
                $($($name)|+ => |peer, tolerance, data, start| {
                    #[inline(always)]
                    fn point($x: f64, $second: f64, $b: [f64; $count]) -> (f64, [f64; $count]) {
                        $body
                    }
                    let curve = Curve::<$count> {
                        residuals: |data, b, residuals| data.residuals(residuals, |x, z| point(x, z, b).0),
                        jacobian: |data, b, columns| data.jacobian(columns, |x, z| point(x, z, b).1),
                        data,
                    };
                    solve(peer, tolerance, curve, start)
                },)*
                _ => panic!("there is no model for {name}"),
            }
        }
    };
}

models! {
    "Bennett5" => 3, |x, _, [a, b, c]| {
        let power = (b + x).powf(-1.0 / c);
        let y = a * power;
        (y, [power, -y / (c * (b + x)), y * (b + x).ln() / (c * c)])
    };
    "BoxBOD" | "Misra1a" => 2, |x, _, [a, k]| {
        let e = (-k * x).exp();
        (a * (1.0 - e), [1.0 - e, a * x * e])
    };
    "Chwirut1" | "Chwirut2" => 3, |x, _, [k, a, b]| {
        let y = (-k * x).exp() / (a + b * x);
        let slope = -y / (a + b * x);
        (y, [-x * y, slope, x * slope])
    };
    "DanWood" => 2, |x, _, [a, p]| {
        let power = x.powf(p);
        (a * power, [power, a * power * x.ln()])
    };
    "ENSO" => 9, |x, _, b| {
        let angles = [12.0, b[3], b[6]].map(|period| TAU * x / period);
        let [(s0, c0), (s1, c1), (s2, c2)] = angles.map(f64::sin_cos);
        let y = b[0] + (b[1] * c0 + b[2] * s0) + (b[4] * c1 + b[5] * s1) + (b[7] * c2 + b[8] * s2);
        let first = (b[4] * s1 - b[5] * c1) * angles[1] / b[3];
        let second = (b[7] * s2 - b[8] * c2) * angles[2] / b[6];
        (y, [1.0, c0, s0, first, c1, s1, second, c2, s2])
    };
    "Eckerle4" => 3, |x, _, [a, width, centre]| {
        let z = (x - centre) / width;
        let e = (-0.5 * z * z).exp();
        let y = a / width * e;
        (y, [e / width, y * (z * z - 1.0) / width, y * z / width])
    };
    "Gauss1" | "Gauss2" | "Gauss3" => 8, |x, _, b| {
        let (u, v) = ((x - b[3]) / b[4], (x - b[6]) / b[7]);
        let (e, p, q) = ((-b[1] * x).exp(), (-u * u).exp(), (-v * v).exp());
        let (dp, dq) = (2.0 * b[2] / b[4] * p * u, 2.0 * b[5] / b[7] * q * v);
        (b[0] * e + b[2] * p + b[5] * q, [e, -b[0] * x * e, p, dp, dp * u, q, dq, dq * v])
    };
    "Hahn1" | "Thurber" => 7, |x, _, b| {
        let below = 1.0 + x * (b[4] + x * (b[5] + x * b[6]));
        let y = (b[0] + x * (b[1] + x * (b[2] + x * b[3]))) / below;
        let w = below.recip();
        let (w1, w2, w3) = (w * x, w * x * x, w * x * x * x);
        (y, [w, w1, w2, w3, -y * w1, -y * w2, -y * w3])
    };
    "Kirby2" => 5, |x, _, b| {
        let below = 1.0 + x * (b[3] + x * b[4]);
        let (y, w) = ((b[0] + x * (b[1] + x * b[2])) / below, below.recip());
        (y, [w, w * x, w * x * x, -y * (w * x), -y * (w * x * x)])
    };
    "Lanczos1" | "Lanczos2" | "Lanczos3" => 6, |x, _, b| {
        let (p, q, r) = ((-b[1] * x).exp(), (-b[3] * x).exp(), (-b[5] * x).exp());
        (b[0] * p + b[2] * q + b[4] * r, [p, -b[0] * p * x, q, -b[2] * q * x, r, -b[4] * r * x])
    };
    "MGH09" => 4, |x, _, b| {
        let (above, below) = (x * (x + b[1]), x * (x + b[2]) + b[3]);
        let (y, w) = (b[0] * above / below, below.recip());
        (y, [above * w, b[0] * x * w, -y * w * x, -y * w])
    };
    "MGH10" => 3, |x, _, [a, b, c]| {
        let ratio = b / (x + c);
        let e = ratio.exp();
        let slope = a * e / (x + c);
        (a * e, [e, slope, -slope * ratio])
    };
    "MGH17" => 5, |x, _, b| {
        let (p, q) = ((-x * b[3]).exp(), (-x * b[4]).exp());
        (b[0] + b[1] * p + b[2] * q, [1.0, p, q, -b[1] * p * x, -b[2] * q * x])
    };
    "Misra1b" => 2, |x, _, [a, k]| {
        let w = (1.0 + 0.5 * k * x).recip();
        (a * (1.0 - w * w), [1.0 - w * w, a * x * w * w * w])
    };
    "Misra1c" => 2, |x, _, [a, k]| {
        let w = (1.0 + 2.0 * k * x).sqrt().recip();
        (a * (1.0 - w), [1.0 - w, a * x * w * w * w])
    };
    "Misra1d" => 2, |x, _, [a, k]| {
        let w = (1.0 + k * x).recip();
        (a * k * x * w, [k * x * w, a * x * w * w])
    };
    "Nelson" => 3, |x, temperature, [a, b, c]| {
        let e = x * (-c * temperature).exp();
        (a - b * e, [1.0, -e, b * e * temperature])
    };
    "Rat42" => 3, |x, _, [a, b, c]| {
        let e = (b - c * x).exp();
        let w = (1.0 + e).recip();
        (a * w, [w, -a * w * w * e, a * w * w * e * x])
    };
    "Rat43" => 4, |x, _, [a, b, c, d]| {
        let e = (b - c * x).exp();
        let w = (1.0 + e).powf(-1.0 / d);
        let slope = a * w * e / (d * (1.0 + e));
        (a * w, [w, -slope, slope * x, a * w * (1.0 + e).ln() / (d * d)])
    };
    "Roszman1" => 4, |x, _, [a, b, c, d]| {
        let w = (PI * ((x - d) * (x - d) + c * c)).recip();
        (a - b * x - (c / (x - d)).atan() / PI, [1.0, -x, -(x - d) * w, -c * w])
    };
}
