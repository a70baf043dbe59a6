//! Bodies that lean on type inference, borrows and unusual joins.

case! { references_that_meet, at [0.4, 1.1, -0.3], data (&TIMES);
    #[objective]
    fn cost(x: &[f64], times: &[f64]) -> f64 {
        let mut total = 0.0;
        for i in 0..4 {
            let source = if i % 2 == 0 { x } else { times };
            let right = x.get(i + 1).unwrap_or(&0.5);
            total += source[1] * right * x.get(i).copied().unwrap_or(2.0);
        }
        let padded: Vec<f64> = [1.0].iter().chain(x).chain(&times[..2]).copied().collect();
        total + padded.windows(2).map(|w| w[0] * w[1]).sum::<f64>()
    }
}

case! { float_patterns, at [0.4, 1.7];
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let band = |v: f64| match v {
            ..0.0 => 0.0,
            low @ 0.0..1.0 => low * low,
            1.0 | 2.0 => 1.0,
            other if matches!(other, 1.0..=2.0) => other.ln(),
            _ => 3.0,
        };
        match (x[0] > 0.0, x[1]) {
            (true, 1.0..) => band(x[0]) * band(x[1]),
            _ => 0.0,
        }
    }
}

case! { tuples_half_data, at [0.4, 1.7], data (&TIMES);
    fn foreign(t: f64) -> f64 {
        t.cos()
    }

    #[objective]
    fn cost(x: &[f64], times: &[f64]) -> f64 {
        let mut path: Vec<(f64, f64)> = vec![(0.0, 1.0)];
        for &t in times {
            let (_, previous) = *path.last().unwrap();
            path.push((t, previous * x[0] + x[1] * t));
        }
        let mut best = (0, 0.0, f64::NEG_INFINITY);
        for (i, &(t, y)) in path.iter().enumerate() {
            best = if y > best.2 { (i, t, y) } else { best };
        }
        let (ts, ys): (Vec<f64>, Vec<f64>) = path.iter().copied().unzip();
        foreign(best.1) * best.2 * best.0 as f64 + foreign(ts[1]) * ys[2].powi(2)
    }
}

case! { data_made_variable_later, at [0.4, 1.7], data (&TIMES);
    #[objective]
    fn cost(x: &[f64], times: &[f64]) -> f64 {
        let mut doubled: Vec<_> = times.iter().map(|t| 2.0 * t).collect();
        let mut total: f64 = times.iter().sum();
        let mut rows = vec![Vec::new(); 2];
        let mut last = None;
        let mut queue = std::collections::VecDeque::from([1.0, 2.0]);
        let (head, tail) = doubled.split_at_mut(1);
        head[0] *= x[0];
        tail.iter_mut().zip(x).for_each(|(d, v)| *d += v * v);
        doubled[2] += doubled[1];
        rows[0].push(1.0);
        rows[1].extend(doubled.iter().take(3));
        rows[1].extend([0.5, 0.25]);
        queue.push_back(x[1]);
        for v in rows.concat() {
            total += v * last.unwrap_or(1.0);
            last = Some(v);
        }
        let before = std::mem::replace(&mut total, 0.5);
        before * total * queue.iter().product::<f64>()
    }
}

case! { closures_shared_by_data_and_variables, at [0.4, 1.7], data (&TIMES);
    #[objective]
    fn cost(x: &[f64], times: &[f64]) -> f64 {
        let square = |v: f64| v * v;
        let mut total = 0.0;
        let mut add = |v| total += v;
        add(1.0);
        add(square(x[0]) * x[1]);
        let fill = |out: &mut [f64], level: f64| out.iter_mut().for_each(|o| *o += level);
        let (mut a, mut b) = ([0.0; 2], [1.0; 2]);
        fill(&mut a, x[1]);
        fill(&mut b, 2.0);
        let curried = |k: f64| move |t: f64| (k * t).sin();
        let shapes = [|v: f64| v.sin(), |_: f64| 1.0];
        total * times.iter().copied().map(square).sum::<f64>() + a[0] * b[1] + curried(x[0])(2.0) + shapes[0](x[1]) * shapes[1](x[0])
    }
}

case! { loops_and_blocks_as_values, at [0.4, 1.7];
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let mut k = 0;
        let found = loop {
            k += 1;
            if k > 9 {
                break 0.0;
            }
            if x[0] * f64::from(k) > 1.0 {
                break x[0].powi(k);
            }
        };
        let guarded = 'guard: {
            if x[1] < 0.0 {
                break 'guard 1.0;
            }
            x[1].sqrt()
        };
        let Some(first) = x.first() else { return 0.0 };
        let powers: f64 = std::iter::successors(Some(1.0), |p| Some(p * x[1])).take(4).sum();
        let (mut a, mut b) = (0.0, 1.0);
        for _ in 0..3 {
            (a, b) = (b, a + b * first);
        }
        found * guarded + powers * a
    }
}

case! { helpers_with_mixed_arguments, at [0.4, 1.7], data (&TIMES);
    struct Settings {
        step: f64,
        repeats: usize,
    }

    fn forcing(t: f64) -> f64 {
        t.sin()
    }

    #[differentiable]
    fn advance(state: &mut f64, rate: f64, settings: &Settings) {
        let Settings { step, repeats } = *settings;
        for i in 0..repeats {
            *state += step * (forcing(i as f64 * step) - rate * *state);
        }
    }

    #[differentiable]
    fn dot(a: impl Iterator<Item = f64>, rows: &[&[f64]], shift: Option<f64>) -> f64 {
        a.zip(rows[0]).map(|(a, b)| a * b).sum::<f64>() + shift.unwrap_or(0.0)
    }

    #[differentiable]
    fn largest<const N: usize>(values: [f64; N]) -> (usize, f64) {
        values.into_iter().enumerate().fold((0, f64::MIN), |best, next| if next.1 > best.1 { next } else { best })
    }

    #[objective]
    fn cost(x: &[f64], times: &[f64]) -> f64 {
        let mut state = 1.0;
        advance(&mut state, x[0], &Settings { step: 0.1, repeats: 3 });
        let (index, peak) = largest([x[0], 1.0, x[1]]);
        state * dot(x.iter().copied(), &[x], None) + peak * forcing(times[index]) * (index.min(1) + 1) as f64
    }
}

case! { helpers_with_data_where_variables_could_be, at [0.4, 1.7], data (&TIMES);
    #[differentiable]
    fn weigh(#[data] values: impl Iterator<Item = f64>, rows: &[&[f64]], extra: Option<&[f64]>, k: f64) -> f64 {
        values.zip(rows[0]).map(|(a, b)| (a * b * k).sin()).sum::<f64>() + extra.map_or(0.0, |e| e[1] * k)
    }

    #[differentiable]
    fn mix(a: &[f64; 2], b: [f64; 2]) -> f64 {
        a[0] * b[1] + a[1] * b[0]
    }

    #[objective]
    fn cost(x: &[f64], times: &[f64]) -> f64 {
        let pairs = [[1.0, 2.0], [3.0, 4.0]];
        weigh(times.iter().copied(), &[times, x], Some(times), x[0]) + weigh([1.0].into_iter(), &[times], None, x[1]) + pairs.iter().map(|p| mix(p, [x[0] * x[1], 1.0])).sum::<f64>()
    }
}

case! { structs_built_and_taken_apart, at [0.4, 1.7, 0.9], as |x| (&Model { rate: x[0], shift: Shift { x: x[1], y: x[2] } }), data (&TIMES);
    #[derive(Parameters, Clone, Copy)]
    pub struct Shift {
        x: f64,
        y: f64,
    }

    #[derive(Parameters)]
    pub struct Model {
        rate: f64,
        shift: Shift,
    }

    #[objective]
    fn cost(model: &Model, times: &[f64]) -> f64 {
        struct Local {
            sum: f64,
        }
        let Model { rate, shift: Shift { x, .. } } = model;
        let mut moved = Shift { x: 0.0, y: 1.0 };
        moved.x += rate * x;
        let local = Local { sum: times.iter().map(|t| t * model.shift.y).sum() };
        moved.x * local.sum * Shift { y: 2.0, ..moved }.y
    }
}

case! { large_data_matrix_times_variables, at [0.4, 1.7, -0.2, 0.3, 0.8, -1.0, 0.6];
    use optim::nalgebra::{DMatrix, DVector, Rotation2, Vector2};

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let design = DMatrix::from_fn(9, 7, |i, j| ((i * j) as f64).cos());
        let beta = DVector::from_column_slice(x);
        let gram = design.transpose() * &design + DMatrix::identity(7, 7);
        let solved = gram.clone().cholesky().unwrap().solve(&beta);
        let turned = Rotation2::new(x[0]) * Vector2::new(1.0, 2.0);
        let by_lu = gram.lu().solve(&beta).unwrap();
        (&design * &beta).map(f64::tanh).norm() + design.row(2).transpose().dot(&solved) + turned.x * by_lu[0]
    }
}

case! { searching_data_for_a_variable, at [0.83, 1.7], data (&TIMES);
    #[objective]
    fn cost(x: &[f64], times: &[f64]) -> f64 {
        let by_order = times.binary_search_by(|t| t.total_cmp(&x[0])).unwrap_or_else(|i| i);
        let by_comparison = times.partition_point(|&t| t < x[0]);
        let [a, b] = <[f64; 2]>::try_from(x).unwrap();
        let shape: &dyn Fn(f64) -> f64 = &|v| v * b;
        let mut best: Option<(usize, f64)> = None;
        for (i, t) in times.iter().enumerate() {
            if best.is_none_or(|(_, least)| (t - a).abs() < least) {
                best = Some((i, (t - a).abs()));
            }
        }
        let joined = [&x[..], &[1.0]].concat();
        shape(a - times[by_order.min(by_comparison)]) * best.map_or(0.0, |(i, gap)| gap * times[i]) * joined[2]
    }
}
