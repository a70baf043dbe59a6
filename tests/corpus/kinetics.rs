//! Rate laws, compartments and differential equations.

case! { michaelis_menten, at [1.9, 1.1], as |x| (x[0], x[1]), data (&TIMES, &GROWTH);
    #[objective]
    fn cost(vmax: f64, km: f64, s: &[f64; 6], v: &[f64; 6]) -> f64 {
        let mut sse = 0.;
        for i in 0..6 {
            let r = v[i] - vmax * s[i] / (km + s[i]);
            sse = sse + r * r;
        }
        return sse;
    }
}

case! { arrhenius_with_constants, at [1.5, 0.8], as |x| (array(x));
    const GAS: f64 = 8.314e-3;
    static RUNS: [(f64, f64); 3] = [(25.0, 2.9), (60.0, 3.6), (110.0, 4.4)];

    fn kelvin(celsius: f64) -> f64 {
        celsius + 273.15
    }

    #[objective]
    fn cost(p: [f64; 2]) -> f64 {
        const PREFACTOR: f64 = 1e-1 * 10.0;
        let [ln_a, energy] = p;
        RUNS.iter()
            .map(|&(t, k)| PREFACTOR * f64::exp(ln_a - energy / (GAS * kelvin(t))) - k)
            .map(|r| r * r)
            .sum()
    }
}

case! { hill_dose_response, at [0.1, 1.6, -0.1, 1.3], data (&[0.0, 0.3, 1.0, 3.0], &GROWTH);
    #[objective]
    fn cost(p: &[f64], doses: &[f64], responses: &[f64]) -> f64 {
        let [bottom, top, log_ec50, n] = p else { return f64::NAN };
        let ec50 = 10f64.powf(*log_ec50);
        let mut sum = 0.0;
        for (d, r) in doses.iter().zip(responses) {
            let fraction = d.powf(*n) / (ec50.powf(*n) + d.powf(*n));
            sum += (bottom + (top - bottom) * fraction - r).powi(2);
        }
        sum
    }
}

case! { lotka_volterra_runge_kutta, at [1.1, 0.4, 0.3, 0.9], data (&GROWTH, 0.2);
    type State = [f64; 2];

    #[differentiable]
    fn rates([prey, predator]: State, p: &[f64]) -> State {
        [prey * (p[0] - p[1] * predator), predator * (p[2] * prey - p[3])]
    }

    #[differentiable]
    fn advanced(y: State, k: State, h: f64) -> State {
        [y[0] + h * k[0], y[1] + h * k[1]]
    }

    #[objective]
    fn cost(p: &[f64], observed: &[f64], dt: f64) -> f64 {
        let mut y = [2.0, 1.0];
        let mut sse = 0.0;
        for target in observed {
            let k1 = rates(y, p);
            let k2 = rates(advanced(y, k1, dt / 2.0), p);
            let k3 = rates(advanced(y, k2, dt / 2.0), p);
            let k4 = rates(advanced(y, k3, dt), p);
            for i in 0..2 {
                y[i] += dt / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]);
            }
            sse += (y[1] - target).powi(2);
        }
        sse
    }
}

case! { epidemic_through_a_general_stepper, at [1.6, 0.5], as |x| (x[0], x[1]), data (&COUNTS);
    #[differentiable]
    fn rk4<F>(f: &F, t: f64, y: &[f64], h: f64) -> Vec<f64>
    where
        F: Fn(f64, &[f64]) -> Vec<f64>,
    {
        let shifted = |k: &[f64], c: f64| -> Vec<f64> {
            y.iter().zip(k).map(|(y, k)| y + c * h * k).collect()
        };
        let k1 = f(t, y);
        let k2 = f(t + 0.5 * h, &shifted(&k1, 0.5));
        let k3 = f(t + 0.5 * h, &shifted(&k2, 0.5));
        let k4 = f(t + h, &shifted(&k3, 1.0));
        (0..y.len()).map(|i| y[i] + h * (k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i]) / 6.0).collect()
    }

    #[objective]
    fn cost(beta: f64, gamma: f64, cases: &[u32]) -> f64 {
        let sir = |t: f64, y: &[f64]| {
            let infections = beta * (1.0 + 0.1 * t.cos()) * y[0] * y[1];
            vec![-infections, infections - gamma * y[1], gamma * y[1]]
        };
        let mut state = vec![0.99, 0.01, 0.0];
        let mut nll = 0.0;
        for (day, &count) in cases.iter().enumerate() {
            state = rk4(&sir, day as f64, &state, 1.0);
            let expected = 40.0 * state[1];
            nll += expected - count as f64 * expected.ln();
        }
        nll
    }
}

case! { chain_reaction_in_place, at [0.9, 0.4], data (&GROWTH);
    #[differentiable]
    fn derivative(k: &[f64], c: &[f64], dc: &mut [f64]) {
        dc.fill(0.0);
        for (i, rate) in k.iter().enumerate() {
            dc[i] -= rate * c[i];
            dc[i + 1] += rate * c[i];
        }
        dc[0] += 0.05;
    }

    #[objective]
    fn cost(k: &[f64], product: &[f64]) -> f64 {
        let mut c = vec![0.0; k.len() + 1];
        c[0] = 2.0;
        let mut dc = c.clone();
        let mut misfit = 0.0;
        for measured in product {
            for _ in 0..4 {
                derivative(k, &c, &mut dc);
                c.iter_mut().zip(&dc).for_each(|(c, d)| *c += 0.1 * d);
            }
            misfit += (c.last().unwrap() - measured).powi(2);
        }
        misfit
    }
}

case! { repeated_oral_doses, at [1.8, 0.35, 2.4], as |x| (x[0], x[1], x[2]), data (&regimen(), &TIMES);
    struct Dose {
        time: f64,
        amount: f64,
    }

    impl Dose {
        fn elapsed(&self, now: f64) -> Option<f64> {
            (now > self.time).then(|| now - self.time)
        }
    }

    fn regimen() -> Vec<Dose> {
        vec![Dose { time: 0.0, amount: 5.0 }, Dose { time: 1.2, amount: 2.5 }]
    }

    #[objective]
    fn cost(ka: f64, ke: f64, volume: f64, doses: &[Dose], times: &[f64]) -> f64 {
        let level = |now: f64| -> f64 {
            doses
                .iter()
                .filter_map(|dose| {
                    let t = dose.elapsed(now)?;
                    Some(dose.amount * ka / (volume * (ka - ke)) * ((-ke * t).exp() - (-ka * t).exp()))
                })
                .sum()
        };
        times.iter().map(|&t| (level(t).ln() - 0.3).powi(2)).sum()
    }
}

case! { mass_action_network, at [0.7, 0.3], data (&[[1, 2, 0], [0, 0, 1]], &[[-1, -2, 1], [1, 2, -1]]);
    #[objective]
    fn cost(k: &[f64], orders: &[[i32; 3]], changes: &[[i8; 3]]) -> f64 {
        let mut c: [f64; 3] = [1.0, 0.8, 0.1];
        for _step in 0..10 {
            let flux: Vec<f64> = orders
                .iter()
                .zip(k)
                .map(|(order, k)| k * c.iter().zip(order).map(|(c, &n)| c.powi(n)).product::<f64>())
                .collect();
            for (change, v) in changes.iter().zip(flux) {
                for (species, &nu) in c.iter_mut().zip(change) {
                    *species += 0.05 * f64::from(nu) * v;
                }
            }
        }
        c[2] / c[0]
    }
}

case! { growth_law_by_name, at [1.5, 1.2, 0.7], data ("gompertz", &TIMES, &GROWTH);
    #[objective]
    fn cost(p: &[f64], law: &str, t: &[f64], y: &[f64]) -> f64 {
        let (cap, rate, lag) = (p[0], p[1], p[2]);
        t.iter().zip(y).fold(0.0, |acc, (&t, &y)| {
            let predicted = match law.to_lowercase().as_str() {
                "none" => y,
                "flat" => 1.0,
                "logistic" => cap / (1.0 + (rate * (lag - t)).exp()),
                "gompertz" => cap * (-(rate * (lag - t)).exp()).exp(),
                other => unreachable!("no law {other} for rate {rate:.3}"),
            };
            acc + (predicted - y) * (predicted - y)
        })
    }
}

case! { delayed_logistic_queue, at [0.6, 2.0], as |x| (x[0], x[1]), data (3);
    use std::collections::VecDeque;

    #[objective]
    fn cost(r: f64, capacity: f64, delay: usize) -> f64 {
        let mut history: VecDeque<f64> = std::iter::repeat(0.2).take(delay).collect();
        let mut n = 0.3;
        for _ in 0..9 {
            let past = history.pop_front().unwrap_or(0.0);
            history.push_back(n);
            n *= (r * (1.0 - past / capacity)).exp();
        }
        n
    }
}

case! { time_to_threshold, at [0.8, 1.7], as |x| (x[0], x[1]);
    #[objective]
    fn cost(k: f64, order: f64) -> f64 {
        let (dt, threshold) = (0.5, 0.45);
        let mut c = 1.0_f64;
        let mut t = 0.0;
        loop {
            let next = c - dt * k * c.powf(order);
            if next < threshold {
                break t + dt * (c - threshold) / (c - next);
            }
            c = next;
            t += dt;
        }
    }
}

case! { titration_by_newton, at [4.6, 0.3], as |x| (x[0], x[1]);
    #[objective]
    fn cost(pka: f64, total: f64) -> f64 {
        fn balance(h: f64, ka: f64, total: f64) -> (f64, f64) {
            (h * h + ka * h - ka * total, 2.0 * h + ka)
        }

        let ka = f64::powf(10.0, -pka);
        let mut h = 1e-2;
        for _ in 0..30 {
            let (value, slope) = balance(h, ka, total);
            h -= value / slope;
        }
        (-h.log10() - 2.4).powi(2)
    }
}

case! { diffusion_with_swapped_buffers, at [0.8, 0.3], as |x| (x[0], x[1]), data (&DECAY);
    #[objective]
    fn cost(diffusivity: f64, sink: f64, initial: &[f64]) -> f64 {
        let mut u = initial.to_vec();
        let mut next = vec![0.0; u.len()];
        let last = u.len() - 1;
        for _ in 0..6 {
            next[0] = initial[0];
            next[last] = 0.0;
            for i in 1..last {
                next[i] = u[i] + 0.2 * (diffusivity * (u[i - 1] - 2.0 * u[i] + u[i + 1]) - sink * u[i]);
            }
            std::mem::swap(&mut u, &mut next);
        }
        u.iter().map(|v| v * v).sum()
    }
}

case! { isotherm_with_optional_saturation, at [1.4, 0.6], data (&TIMES, Some(2.5));
    #[differentiable]
    fn coverage(pressure: f64, k: f64, saturation: Option<f64>) -> Option<f64> {
        if pressure > 3.0 {
            return None;
        }
        match saturation {
            Some(q) => Some(q * k * pressure / (1.0 + k * pressure)),
            None => Some(k * pressure),
        }
    }

    #[objective]
    fn cost(p: &[f64], pressures: &[f64], known: Option<f64>) -> f64 {
        let mut total = 0.0;
        for &pressure in pressures {
            total += coverage(pressure, p[0], Some(p[1])).map_or(0.0, |q| q * q);
            if let Some(q) = coverage(pressure, p[1], known) {
                total -= q;
            }
            total += coverage(pressure, p[0], None).unwrap_or(1.0);
        }
        total
    }
}
