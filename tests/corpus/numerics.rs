//! Quadrature, interpolation, series and solvers inside an objective.

case! { chained_rosenbrock, at std::array::from_fn::<f64, 37, _>(|i| (i as f64).sin());
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        x.windows(2).map(|w| 100.0 * (w[1] - w[0] * w[0]).powi(2) + (1.0 - w[0]).powi(2)).sum()
    }
}

case! { simpson_with_a_variable_limit, at [0.7, 1.6], as |x| (x[0], x[1]);
    #[differentiable]
    fn simpson(f: impl Fn(f64) -> f64, a: f64, b: f64, n: usize) -> f64 {
        let h = (b - a) / n as f64;
        let mut sum = f(a) + f(b);
        for i in 1..n {
            sum += f(a + i as f64 * h) * if i % 2 == 1 { 4.0 } else { 2.0 };
        }
        sum * h / 3.0
    }

    #[differentiable]
    fn bell(t: f64) -> f64 {
        (-t * t).exp()
    }

    #[objective]
    fn cost(k: f64, upper: f64) -> f64 {
        simpson(|t| (k * t).sin() * t, 0.0, upper, 8) + simpson(bell, -k, 1.0, 6)
            - simpson(f64::cos, 0.0, upper, 4)
    }
}

case! { recursive_quadrature_through_dyn, at [1.3], as |x| (x[0]);
    #[differentiable]
    fn bisected(f: &dyn Fn(f64) -> f64, a: f64, b: f64, depth: u32) -> f64 {
        let mid = a.midpoint(b);
        match depth {
            0 => (b - a) * f(mid),
            _ => bisected(f, a, mid, depth - 1) + bisected(f, mid, b, depth - 1),
        }
    }

    #[objective]
    fn cost(k: f64) -> f64 {
        bisected(&|t| 1.0 / (1.0 + k * t * t), 0.0, 2.0, 3)
    }
}

case! { table_lookup, at [1.37, 0.8], as |x| (x[0], x[1]), data (&TIMES, &DECAY);
    #[objective]
    fn cost(position: f64, gain: f64, knots: &[f64], table: &[f64]) -> f64 {
        let cell = (position.floor() as usize).min(table.len() - 2);
        let uniform = table[cell] + position.fract() * (table[cell + 1] - table[cell]);
        let query = gain * position;
        let i = knots.partition_point(|&k| k < query).clamp(1, knots.len() - 1);
        let t = (query - knots[i - 1]) / (knots[i] - knots[i - 1]);
        uniform * ((1.0 - t) * table[i - 1] + t * table[i])
    }
}

case! { minimax_polynomial, at [1.0, 0.8, 0.9];
    #[objective]
    fn cost(c: &[f64]) -> f64 {
        let horner = |t: f64| c.iter().rev().fold(0.0, |acc, c| acc * t + c);
        let errors = (0..=8).map(|i| i as f64 / 4.0).map(|t| (horner(t) - t.exp()).abs());
        errors.max_by(f64::total_cmp).unwrap().powi(2)
    }
}

case! { clenshaw_sum, at [0.5, -0.3, 0.2, 0.6], data (&SAMPLE);
    #[differentiable]
    fn chebyshev<const N: usize>(c: &[f64; N], t: f64) -> f64 {
        let (mut b1, mut b2) = (0.0, 0.0);
        for c in c[1..].iter().rev() {
            (b1, b2) = (2.0 * t * b1 - b2 + c, b1);
        }
        t * b1 - b2 + c[0]
    }

    #[objective]
    fn cost(x: &[f64], known: &[f64; 7]) -> f64 {
        chebyshev(&[x[0], x[1], x[2], 0.1], 0.4) * chebyshev(known, x[3])
    }
}

case! { tridiagonal_solve, at [0.7, 1.4, 0.9, 1.1], data (&DECAY[..4]);
    #[differentiable]
    fn thomas(off: f64, diagonal: &mut [f64], mut rhs: Vec<f64>) -> Vec<f64> {
        let n = rhs.len();
        for i in 1..n {
            let w = off / diagonal[i - 1];
            diagonal[i] -= w * off;
            rhs[i] -= w * rhs[i - 1];
        }
        rhs[n - 1] /= diagonal[n - 1];
        for i in (0..n - 1).rev() {
            rhs[i] = (rhs[i] - off * rhs[i + 1]) / diagonal[i];
        }
        rhs
    }

    #[objective]
    fn cost(absorption: &[f64], source: &[f64]) -> f64 {
        let mut diagonal: Vec<f64> = absorption.iter().map(|a| 2.0 + a).collect();
        thomas(-1.0, &mut diagonal, source.to_vec()).iter().sum()
    }
}

case! { determinant_by_elimination, at [0.4, 1.7, 0.9], as |x| (x[0], x[1], x[2]);
    #[objective]
    fn cost(a: f64, b: f64, c: f64) -> f64 {
        let mut m = vec![vec![a, 2.0, 0.0], vec![b, a * c, 1.0], vec![1.0, -1.0, c]];
        let mut det = 1.0;
        for k in 0..3 {
            let pivot = (k..3).max_by(|&i, &j| m[i][k].abs().total_cmp(&m[j][k].abs())).unwrap();
            if pivot != k {
                m.swap(pivot, k);
                det = -det;
            }
            det *= m[k][k];
            let (done, below) = m.split_at_mut(k + 1);
            for row in below {
                let factor = row[k] / done[k][k];
                row.iter_mut().zip(&done[k]).for_each(|(r, p)| *r -= factor * p);
            }
        }
        det
    }
}

case! { series_until_small, at [1.7], as |x| (x[0]);
    #[objective]
    fn cost(x: f64) -> f64 {
        let mut term: f64 = 1.0;
        let mut sum = term;
        let mut k = 0u32;
        while term.abs() > f64::EPSILON * 1e-3 {
            k += 1;
            term *= -x * x / (4 * k.pow(2)) as f64;
            sum += term;
        }
        sum
    }
}

case! { compensated_sum, at [0.8, 1.9], as |x| (x[0], x[1]);
    #[objective]
    fn cost(shift: f64, s: f64) -> f64 {
        let mut sum = 0.0;
        let mut lost = 0.0;
        let mut add = |term: f64| {
            let y = term - lost;
            let t = sum + y;
            lost = (t - sum) - y;
            sum = t;
        };
        add(1.0);
        for n in 1..20 {
            add((n as f64 + shift).powf(-s));
        }
        sum
    }
}

case! { logistic_map_exponent, at [2.6, 0.3], as |x| (x[0], x[1]);
    #[objective]
    fn cost(r: f64, start: f64) -> f64 {
        std::iter::successors(Some(start), |x| Some(r * x * (1.0 - x)))
            .take(6)
            .map(|x| (r * (1.0 - 2.0 * x)).abs().ln())
            .sum::<f64>()
            / 6.0
    }
}

case! { soft_time_warping, at [0.4, 0.9, 1.3], data (&GROWTH, 0.5);
    #[objective]
    fn cost(a: &[f64], b: &[f64], gamma: f64) -> f64 {
        let mut table = vec![vec![50.0; b.len() + 1]; a.len() + 1];
        table[0][0] = 0.0;
        for i in 1..=a.len() {
            for j in 1..=b.len() {
                let options = [table[i - 1][j], table[i][j - 1], table[i - 1][j - 1]];
                let soft = options.iter().map(|o: &f64| (-o / gamma).exp()).sum::<f64>();
                table[i][j] = (a[i - 1] - b[j - 1]).powi(2) - gamma * soft.ln();
            }
        }
        *table.last().and_then(|row| row.last()).unwrap()
    }
}

case! { mutually_recursive_fraction, at [0.6], as |x| (x[0]);
    #[differentiable]
    fn odd(x: f64, k: u8) -> f64 {
        if k > 4 { 1.0 } else { f64::from(2 * k - 1) - x / even(x, k) }
    }

    #[differentiable]
    fn even(x: f64, k: u8) -> f64 {
        2.0 + x / odd(x, k + 1)
    }

    #[objective]
    fn cost(x: f64) -> f64 {
        1.0 + x / odd(x, 1)
    }
}

case! { penalised_objective_calls_another, at [0.7, -0.4, 1.1], data (&TIMES, 0.3);
    #[objective]
    fn misfit(c: &[f64], t: &[f64]) -> f64 {
        t.iter().map(|t| (c[0] + c[1] * (c[2] * t).sin() - t.sqrt()).powi(2)).sum()
    }

    #[objective]
    fn barrier(a: f64, b: f64) -> f64 {
        -(a - b).ln()
    }

    #[objective]
    fn cost(c: &[f64], t: &[f64], weight: f64) -> f64 {
        let cost = misfit(c, t) / misfit(&[0.0, 0.0, 0.0], t);
        cost + weight * (barrier(c[0], c[1]) + barrier(2.0, c[2]))
    }
}

case! { basis_of_boxed_closures, at [0.5, 1.2, -0.7], data (&TIMES);
    #[objective]
    fn cost(p: &[f64], grid: &[f64]) -> f64 {
        let basis: Vec<Box<dyn Fn(f64) -> f64 + '_>> = vec![
            Box::new(|_| 1.0),
            Box::new(|t| (p[0] * t).sin()),
            Box::new(move |t| p[1] * (p[2] * t).exp()),
        ];
        grid.iter().map(|&t| basis.iter().map(|f| f(t)).sum::<f64>().powi(2)).sum()
    }
}
