//! Structures, circuits, heat, flow and control.

case! { truss_assembled_from_members, at [1.2, 0.8, 1.5],
    data (&[(0, 2), (1, 2), (3, 2)], &[[0.0, 0.0], [2.0, 0.0], [1.2, 1.5], [-0.5, 1.0]]);
    use optim::nalgebra::{Matrix2, Vector2};

    #[objective]
    fn cost(areas: &[f64], members: &[(usize, usize)], nodes: &[[f64; 2]]) -> f64 {
        let mut k = Matrix2::zeros();
        let mut mass = 0.0;
        for (&(i, j), area) in members.iter().zip(areas) {
            let d = Vector2::new(nodes[j][0] - nodes[i][0], nodes[j][1] - nodes[i][1]);
            let length = d.norm();
            let n = d / length;
            k += n * n.transpose() * (area / length);
            mass += area * length;
        }
        let load = Vector2::new(0.3, -1.0);
        let u = k.try_inverse().expect("the truss is rigid") * load;
        load.dot(&u) + 0.1 * mass
    }
}

case! { fin_by_thomas_algorithm, at [1.4, 0.6], data (6);
    #[differentiable]
    fn thomas(lower: &[f64], diagonal: &mut [f64], upper: &[f64], rhs: &mut [f64]) {
        let n = rhs.len();
        for i in 1..n {
            let w = lower[i] / diagonal[i - 1];
            diagonal[i] -= w * upper[i - 1];
            rhs[i] -= w * rhs[i - 1];
        }
        rhs[n - 1] /= diagonal[n - 1];
        for i in (0..n - 1).rev() {
            rhs[i] = (rhs[i] - upper[i] * rhs[i + 1]) / diagonal[i];
        }
    }

    #[objective]
    fn cost(x: &[f64], cells: usize) -> f64 {
        let dx = (cells as f64).recip();
        let off = vec![-1.0; cells];
        let mut diagonal = vec![2.0 + x[1] / x[0] * dx * dx * 20.0; cells];
        *diagonal.last_mut().unwrap() -= 1.0;
        let mut temperature = vec![0.0; cells];
        temperature[0] = 1.0;
        thomas(&off, &mut diagonal, &off, &mut temperature);
        x[0] * (1.0 - temperature[0]) / dx
    }
}

case! { pid_with_delay_line, at [0.9, 0.4, 0.1], as |x| (x[0], x[1], x[2]);
    use std::collections::VecDeque;

    #[objective]
    fn cost(kp: f64, ki: f64, kd: f64) -> f64 {
        const DT: f64 = 0.1;
        let mut line: VecDeque<f64> = std::iter::repeat(0.0).take(3).collect();
        let (mut y, mut integral, mut itse) = (0.0, 0.0, 0.0);
        let mut previous: Option<f64> = None;
        for step in 0..25 {
            let error = 1.0 - y;
            integral += error * DT;
            let slope = previous.replace(error).map_or(0.0, |p| (error - p) / DT);
            line.push_back((kp * error + ki * integral + kd * slope).clamp(-5.0, 5.0));
            y += DT * (line.pop_front().unwrap_or_default() - y);
            itse += f64::from(step) * DT * error * error;
        }
        itse
    }
}

case! { ladder_filter_with_tuple_complex, at [1.1, 0.7, 0.9, 1.3], data (&TIMES);
    type Complex = (f64, f64);

    #[differentiable]
    fn inverse((re, im): Complex) -> Complex {
        let m = re * re + im * im;
        (re / m, -im / m)
    }

    #[objective]
    fn cost(x: &[f64], omegas: &[f64]) -> f64 {
        let add = |a: Complex, b: Complex| (a.0 + b.0, a.1 + b.1);
        omegas.iter().map(|&w| {
            let z = x.chunks_exact(2).rev().fold((1.0, 0.0), |z, lc| {
                add((0.0, w * lc[0]), inverse(add(inverse(z), (0.0, w * lc[1]))))
            });
            (20.0 * z.0.hypot(z.1).log10()).powi(2) + z.1.atan2(z.0).to_degrees()
        }).sum::<f64>() / omegas.len() as f64
    }
}

case! { colebrook_pipes_from_records, at [0.3, 0.45],
    data (&[Pipe { length: 12.0, flow: 0.2, size: 0 }, Pipe { length: 30.0, flow: 0.35, size: 1 }]);
    pub struct Pipe { length: f64, flow: f64, size: usize }

    impl Pipe {
        fn volume_per_hour(&self) -> f64 { 3600.0 * self.flow }
    }

    #[objective]
    fn cost(diameters: &[f64], pipes: &[Pipe]) -> f64 {
        let mut total = 0f64;
        for pipe @ Pipe { length, size, .. } in pipes {
            let d = diameters[*size];
            let v = pipe.flow / (std::f64::consts::FRAC_PI_4 * d * d);
            let re = v * d / 1e-6;
            let mut f = 0.02_f64;
            let mut sweeps = 0;
            let friction = loop {
                f = (-2.0 * f64::log10(1e-4 / (3.7 * d) + 2.51 / (re * f.sqrt()))).powi(-2);
                sweeps += 1;
                if sweeps == 8 { break f; }
            };
            total += friction * length / d * v * v / 19.62 * pipe.volume_per_hour().ln() + length * d.powf(1.5);
        }
        total
    }
}

case! { load_cases_with_enum, at [0.6, 1.1],
    data (&[Load::Point { force: 2.0, at: 0.4 }, Load::Uniform(0.7), Load::SelfWeight]);
    #[derive(Clone, Copy)]
    pub enum Load { Point { force: f64, at: f64 }, Uniform(f64), SelfWeight }

    #[objective]
    fn cost(section: &[f64], loads: &[Load]) -> f64 {
        let &[b, h] = section else { panic!("two dimensions, not {}", section.len()) };
        let (worst, stress) = loads.iter().map(|load| match *load {
            Load::Point { force, at } => force * at * (1.0 - at),
            Load::Uniform(w) if w > 0.0 => w / 8.0,
            Load::Uniform(_) => 0.0,
            Load::SelfWeight => 7.8 * b * h / 8.0,
        }).map(|m| 6.0 * m / (b * h * h)).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        debug_assert!(stress.is_finite(), "case {worst} gives {stress:.3e}");
        stress * stress + b * h * (worst.max(1) as f64)
    }
}

case! { plate_relaxation_with_swapped_grids, at [0.8, 1.3, 0.15];
    #[objective]
    fn cost(p: &[f64]) -> f64 {
        const N: usize = 5;
        let mut old = [[0.0f64; N]; N];
        old[0].fill(p[0]);
        old.iter_mut().for_each(|row| row[N - 1] = p[1] * p[1]);
        let mut new = old;
        for _ in 0..4 {
            for i in 1..N as i32 - 1 {
                for j in 1..N as i32 - 1 {
                    let around: f64 = [(-1, 0), (1, 0), (0, -1), (0, 1)].iter()
                        .map(|(di, dj)| old[(i + di).max(0) as usize][(j + dj).abs().min(4) as usize]).sum();
                    let (i, j) = (i as usize, j as usize);
                    new[i][j] = old[i][j] + p[2] * (around - 4.0 * old[i][j]);
                }
            }
            std::mem::swap(&mut old, &mut new);
        }
        old.iter().flatten().map(|t| (t - 0.5).powi(2)).sum()
    }
}

case! { kalman_innovations, at [-0.7, -0.3, 0.85], data (&[Some(0.3), None, Some(0.9), Some(1.4), None, Some(1.7)]);
    use optim::nalgebra::{Matrix2, RowVector2, Vector2};

    #[objective]
    fn cost(theta: &[f64], readings: &[Option<f64>]) -> f64 {
        let f = Matrix2::new(1.0, 0.5, 0.0, theta[2]);
        let h = RowVector2::new(1.0, 0.0);
        let q = Matrix2::from_diagonal(&Vector2::new(0.01, theta[0].exp()));
        let mut state = Vector2::zeros();
        let mut p: Matrix2<f64> = Matrix2::identity();
        let mut nll = 0.0;
        for reading in readings {
            state = f * state;
            p = f * p * f.transpose() + q;
            let Some(z) = reading else { continue };
            let s = (h * p * h.transpose())[(0, 0)] + theta[1].exp();
            let innovation = z - state.x;
            let gain = p * h.transpose() / s;
            state += gain * innovation;
            p = (Matrix2::identity() - gain * h) * p;
            nll += 0.5 * (s.ln() + innovation * innovation / s);
        }
        nll
    }
}

case! { aperture_pattern, at [1.7, 0.35], as |x| (array(x)), data (&[10.0, 25.0, 40.0, 70.0]);
    use optim::special::{bessel_j0, bessel_j1 as j1, sinc};

    #[objective]
    fn cost([radius, taper]: [f64; 2], degrees: &[f64]) -> f64 {
        let first_null = bessel_j0(2.0);
        degrees.iter().copied().map(f64::to_radians).map(f64::sin).map(|s| {
            let u = 2.0 * radius * s;
            let field = (1.0 - taper) * 2.0 * j1(u) / u + taper * bessel_j0(u) * sinc(s);
            (field - first_null * sinc(taper * s)).powi(2)
        }).sum()
    }
}

case! { battery_table_lookup, at [0.83, 2.1, 0.06], data (&[(0.0, 3.0), (0.2, 3.5), (0.5, 3.7), (0.9, 4.0), (1.0, 4.2)]);
    #[differentiable]
    fn interpolate(table: &[(f64, f64)], at: f64) -> f64 {
        let k = table.partition_point(|&(x, _)| x < at).clamp(1, table.len() - 1);
        let ((x0, y0), (x1, y1)) = (table[k - 1], table[k]);
        y0 + (y1 - y0) * (at - x0) / (x1 - x0)
    }

    #[objective]
    fn cost(x: &[f64], ocv: &[(f64, f64)]) -> f64 {
        let nominal = interpolate(ocv, 0.55);
        [0.3, 0.55, 0.2].into_iter().scan(x[0], |soc, current| {
            *soc -= current / x[1];
            (*soc > 0.0).then(|| interpolate(ocv, *soc) - current * x[2])
        }).map(|v| (v - nominal).powi(2)).sum()
    }
}

case! { robot_arm_chain, at [0.4, -0.7, 1.1], data (&[1.0, 0.8, 0.5], (1.2, 0.9));
    use optim::nalgebra::{Matrix3, Vector3};

    #[differentiable]
    fn link(angle: f64, length: f64) -> Matrix3<f64> {
        let (s, c) = angle.sin_cos();
        Matrix3::new(c, -s, length * c, s, c, length * s, 0.0, 0.0, 1.0)
    }

    #[objective]
    fn cost(q: &[f64], lengths: &[f64], target: (f64, f64)) -> f64 {
        let pose = std::iter::zip(q, lengths).map(|(&q, &l)| link(q, l)).fold(link(0.1, 0.0), |a, b| a * b);
        let tip = pose * Vector3::z();
        (tip - Vector3::new(target.0, target.1, 1.0)).norm_squared() + 0.1 * pose.trace()
    }
}

case! { gearbox_of_nested_parameters, at [2.1, 0.9, 3.2, 1.2, 0.4],
    as |x| (&Gearbox { stages: [Stage { ratio: x[0], width: x[1] }, Stage { ratio: x[2], width: x[3] }], oil: x[4] }),
    data (&[17, 21]);
    #[derive(Parameters, Clone, Copy)]
    struct Stage { ratio: f64, width: f64 }

    #[derive(Parameters, Clone)]
    struct Gearbox { stages: [Stage; 2], oil: f64 }

    #[objective]
    fn cost(gearbox: &Gearbox, teeth: &[i32]) -> f64 {
        let overall: f64 = gearbox.stages.iter().map(|s| s.ratio).product();
        let mut mass = gearbox.oil.cbrt();
        for (Stage { ratio, width }, z) in gearbox.stages.iter().zip(teeth) {
            mass += width * (1.0 + ratio * ratio) * z.pow(2) as f64 * 1e-3 / (z - 19).abs().max(1) as f64;
        }
        (overall - 7.0).powi(2) + mass
    }
}

case! { reliability_by_recursion, at [0.7, 1.2, 0.4, 1.6], data (2);
    mod blocks {
        use super::*;

        #[differentiable]
        pub fn at_least(k: usize, alive: &[f64]) -> f64 {
            match (k, alive) {
                (0, _) => 1.0,
                (_, []) => 0.0,
                (_, [first, rest @ ..]) => first * at_least(k - 1, rest) + (1.0 - first) * at_least(k, rest),
            }
        }
    }
    use blocks::at_least as voting;

    #[objective]
    fn cost(margins: &[f64], needed: usize) -> f64 {
        let alive = margins.iter().cloned().map(optim::special::normal_cdf).collect::<Vec<_>>();
        let baseline = voting(needed, &[0.9; 4]);
        (1.0 - voting(needed, &alive)).ln() - (1.0 - baseline).ln()
    }
}

case! { fatigue_damage_sorted_cycles, at [3.1, 1.4, 0.3], data (&RETURNS);
    #[objective]
    fn cost(x: &[f64], history: &[f64]) -> f64 {
        let mut cycles: Vec<(f64, f64, usize)> = Vec::new();
        for (n, w) in history.windows(2).enumerate() {
            let (range, mean) = ((w[1] - w[0]).abs(), 0.5 * (w[0] + w[1]));
            cycles.push((range / (1.0 - x[2] * mean), range, n));
        }
        cycles.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap());
        cycles.retain(|&(_, range, _)| range > 0.65);
        cycles.truncate(4);
        cycles.into_iter().map(|(goodman, range, n)| (goodman / x[1]).powf(x[0]) + range.powf(x[2]) / (n + 1).pow(2) as f64).sum()
    }
}

case! { suspension_with_closure_integrator, at [2.2, 0.6];
    #[differentiable]
    fn rk4<const N: usize>(f: impl Fn(f64, [f64; N]) -> [f64; N], t: f64, y: [f64; N], h: f64) -> [f64; N] {
        let shift = |k: &[f64; N], by: f64| -> [f64; N] { std::array::from_fn(|i| y[i] + by * k[i]) };
        let k1 = f(t, y);
        let k2 = f(t + h / 2.0, shift(&k1, h / 2.0));
        let k3 = f(t + h / 2.0, shift(&k2, h / 2.0));
        let k4 = f(t + h, shift(&k3, h));
        std::array::from_fn(|i| y[i] + h / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]))
    }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let mut y = [0.0; 2];
        let mut discomfort = 0.0;
        for n in 0..12 {
            y = rk4(|t, [z, v]| [v, x[0] * (t.sin() - z) - x[1] * v], 0.2 * n as f64, y, 0.2);
            discomfort += y[1] * y[1];
        }
        discomfort
    }
}

case! { wind_farm_wakes, at [0.0, 0.1, 2.0, 0.5, 4.1, -0.3];
    #[objective]
    fn cost(layout: &[f64]) -> f64 {
        let (xs, ys): (Vec<f64>, Vec<f64>) = layout.chunks(2).map(|c| (c[0], c[1])).unzip();
        let mut power = 0.;
        for &(speed, share) in &[(0.8, 0.3), (1.1, 0.7)] {
            for i in 0..xs.len() {
                let deficit = (0..xs.len()).filter(|&j| j != i).filter_map(|j| {
                    let dx = xs[i] - xs[j];
                    if dx <= 0. { return None; }
                    let sigma = 0.4 + 0.05 * dx;
                    Some(0.1 / sigma.powi(2) * (-0.5 * ((ys[i] - ys[j]) / sigma).powi(2)).exp())
                }).reduce(f64::hypot).unwrap_or(0.);
                power += share * f64::powi(speed * (1. - deficit), 3);
            }
        }
        -power
    }
}

case! { diode_newton_with_early_exit, at [1.3, 0.4], data (&[0.6, 1.0, 1.5]);
    #[differentiable]
    fn operating_point(supply: f64, ideality: f64, resistance: f64) -> Result<(f64, u32), String> {
        let mut v = 0.5 * supply;
        for iteration in 1..=60 {
            let current = 0.01 * (v / (0.2 * ideality)).exp_m1();
            let step = (current - (supply - v) / resistance) / ((current + 0.01) / (0.2 * ideality) + 1.0 / resistance);
            v -= step;
            if step.abs() < 1e-14 && iteration > 10 { return Ok((v, iteration)); }
        }
        Err(format!("no convergence at {v} V"))
    }

    #[objective]
    fn cost(x: &[f64], supplies: &[f64]) -> f64 {
        let solved: Result<Vec<_>, _> = supplies.iter().map(|&s| operating_point(s, x[0], x[1])).collect();
        match solved {
            Ok(points) => points.iter().map(|(v, _)| (v - 0.7) * (v - 0.7)).sum(),
            Err(_) => f64::INFINITY,
        }
    }
}

case! { tariff_by_name, at [1.4, 0.55], data (&[("night", 0.4), ("day", 1.7), ("night", 0.9), ("peak", 2.6)]);
    use std::collections::BTreeMap;

    #[objective]
    fn cost(x: &[f64], demand: &[(&str, f64)]) -> f64 {
        let mut bought: BTreeMap<&str, f64> = BTreeMap::new();
        for &(band, load) in demand {
            *bought.entry(band).or_insert(0.0) += optim::special::softplus(load - x[0] * x[1]);
        }
        let peak = bought.values().copied().fold(f64::NEG_INFINITY, f64::max);
        let bill: f64 = bought.iter().map(|(band, energy)| energy * if band.starts_with('n') { 0.1 } else { 0.3 }).sum();
        bill + peak * x[1]
    }
}

case! { surrogate_by_normal_equations, at [0.7, 0.2], data (&TIMES[..5], &GROWTH[..5]);
    use optim::nalgebra::{DMatrix, DVector};

    #[objective]
    fn cost(x: &[f64], t: &[f64], y: &[f64]) -> f64 {
        let basis = DMatrix::from_fn(t.len(), 2, |r, c| if c == 0 { 1.0 } else { (-x[0] * t[r]).exp() });
        let y = DVector::from_column_slice(y);
        let mut normal = basis.transpose() * &basis;
        for d in 0..normal.nrows() { normal[(d, d)] += x[1]; }
        let spread = normal.determinant().ln();
        let Some(factor) = normal.cholesky() else { return f64::MAX };
        let weights = factor.solve(&(basis.transpose() * &y));
        (&y - &basis * &weights).norm() / y.norm() + 0.1 * spread + weights.map(|w| w * w).sum()
    }
}

case! { cam_profile_fortran_style, at [0.9, 0.35, 1.27], data (7, true);
    static HARMONICS: [f32; 3] = [1.0, 0.5, 0.125];

    #[objective]
    #[allow(non_snake_case)]
    fn cost(X: &[f64], NPTS: u8, SIGNED: bool) -> f64 {
        fn weight(k: u8, n: u8) -> f64 { if k == 0 || k == n { 0.5 } else { 1.0 } }
        let (mut S, mut COMP);
        let mut LIFT;
        S = 0.0;
        COMP = 0.0;
        let mut K = 0;
        while K <= NPTS {
            let PHASE = (K as f64 * 0.61 + X[2]) % 1.0;
            LIFT = 0.0;
            for (M, H) in (1i32..).zip(HARMONICS) {
                LIFT += H as f64 * X[1].powi(M) * (M as f64 * PHASE).cos() * (-1i32).pow(M as u32) as f64;
            }
            let TERM = weight(K, NPTS) * if SIGNED { LIFT.mul_add(X[0], 2f64.powf(X[0])) } else { LIFT.abs() } - COMP;
            let T = S + TERM;
            COMP = (T - S) - TERM;
            S = T;
            K += 1;
        }
        S as f64 * HARMONICS[(X[2] * 2.0).floor() as usize] as f64
    }
}
