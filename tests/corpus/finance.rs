//! Prices, yields and portfolios.

case! { internal_rate_of_return, at [0.07], as |x| (x[0]), data (&[-10.0, 3.0, 4.0, 5.5]);
    #[objective]
    fn cost(rate: f64, flows: &[f64]) -> f64 {
        let npv: f64 = flows.iter().enumerate().map(|(t, c)| c / (1.0 + rate).powi(t as i32)).sum();
        npv * npv
    }
}

case! { garch_likelihood, at [0.2, 0.15, 0.7], as |x| (x[0], x[1], x[2]), data (&RETURNS);
    fn sample_variance(r: &[f64]) -> f64 {
        r.iter().map(|r| r * r).sum::<f64>() / r.len() as f64
    }

    #[objective]
    fn cost(omega: f64, alpha: f64, beta: f64, returns: &[f64]) -> f64 {
        assert!(alpha + beta < 1.0, "not stationary: {alpha} + {}", beta);
        let mut variance = sample_variance(returns);
        let mut nll = 0.0;
        for r in returns {
            nll += variance.ln() + r * r / variance;
            variance = omega + alpha * r.powi(2) + beta * variance;
        }
        nll / 2.0
    }
}

case! { implied_volatility, at [0.3, 0.04], as |x| (x[0], x[1]), data (&[(90.0, 15.0), (120.0, 4.0)]);
    #[differentiable]
    fn cdf(z: f64) -> f64 {
        0.5 * (1.0 + (0.7978845608 * (z + 0.044715 * z.powi(3))).tanh())
    }

    /// The Black-Scholes price of a call.
    #[differentiable]
    #[inline]
    #[must_use]
    fn call(spot: f64, strike: f64, years: f64, rate: f64, vol: f64) -> f64 {
        let d1 = ((spot / strike).ln() + (rate + vol * vol / 2.0) * years) / (vol * years.sqrt());
        let d2 = d1 - vol * years.sqrt();
        spot * cdf(d1) - strike * (-rate * years).exp() * cdf(d2)
    }

    #[objective]
    fn cost(vol: f64, rate: f64, quotes: &[(f64, f64)]) -> f64 {
        quotes.iter().map(|&(k, price)| (call(100.0, k, 0.75, rate, vol) - price).powi(2)).sum()
    }
}

case! { american_put_on_a_tree, at [0.35, 0.05], as |x| (x[0], x[1]), data (5);
    #[objective]
    fn cost(vol: f64, rate: f64, steps: usize) -> f64 {
        let dt = 1.0 / steps as f64;
        let up = (vol * dt.sqrt()).exp();
        let p = ((rate * dt).exp() - up.recip()) / (up - 1.0 / up);
        let payoff = |level: usize, ups: usize| {
            f64::max(1.05 - up.powi(2 * ups as i32 - level as i32), 0.0)
        };
        let mut values: Vec<f64> = (0..=steps).map(|j| payoff(steps, j)).collect();
        for level in (0..steps).rev() {
            for j in 0..=level {
                let held = (-rate * dt).exp() * (p * values[j + 1] + (1.0 - p) * values[j]);
                values[j] = held.max(payoff(level, j));
            }
        }
        values[0]
    }
}

case! { nelson_siegel_curve, at [1.6, -1.2, 0.5, 1.4], data (&TIMES, &GROWTH, None);
    #[objective]
    fn cost(b: &[f64], maturities: &[f64], yields: &[f64], weights: Option<&[f64]>) -> f64 {
        let curve = move |m: f64| {
            let m = m / b[3];
            let slope = -(-m).exp_m1() / m;
            b[0] + b[1] * slope + b[2] * (slope - (-m).exp())
        };
        let fitted = maturities.iter().copied().map(curve);
        fitted.enumerate().map(|(i, y)| weights.map_or(1.0, |w| w[i]) * (y - yields[i]).powi(2)).sum()
    }
}

case! { sharpe_ratio, at [0.2, -0.1, 0.5],
    data (&[0.05, 0.08, 0.11], &vec![vec![0.1, 0.02, 0.0], vec![0.02, 0.2, 0.05], vec![0.0, 0.05, 0.4]]);
    #[differentiable]
    fn softmax(z: &[f64]) -> Vec<f64> {
        let mut out = z.to_owned();
        let mut total = 0.0;
        for v in &mut out {
            *v = v.exp();
            total += *v;
        }
        out.iter_mut().for_each(|v| *v /= total);
        out
    }

    #[differentiable]
    fn dot(a: &[f64], b: &[f64]) -> f64 {
        (0..a.len()).map(|i| a[i] * b[i]).sum()
    }

    #[objective]
    fn cost(z: &[f64], means: &[f64], covariance: &Vec<Vec<f64>>) -> f64 {
        let w = softmax(z);
        let exposure: Vec<f64> = covariance.iter().map(|row| dot(row, &w)).collect();
        -dot(&w, means) / dot(&w, &exposure).sqrt()
    }
}

case! { maximum_drawdown, at [0.12, 0.02], as |x| (x[0], x[1]), data (&RETURNS);
    #[objective]
    fn cost(leverage: f64, carry: f64, returns: &[f64]) -> f64 {
        returns
            .iter()
            .scan((1.0, 1.0), |(wealth, peak), r| {
                *wealth *= 1.0 + leverage * r + carry;
                *peak = f64::max(*peak, *wealth);
                Some(1.0 - *wealth / *peak)
            })
            .fold(0.0, f64::max)
    }
}

case! { expected_shortfall, at [0.6, 0.3], data (&RETURNS, &SAMPLE, 0.4);
    #[objective]
    fn cost(w: &[f64], a: &[f64], b: &[f64], level: f64) -> f64 {
        let mut losses = Vec::new();
        for k in 0..usize::min(a.len(), b.len()) {
            losses.push(-(0.3 * (w[0] * a[k] + w[1] * b[k])).exp_m1());
        }
        losses.sort_by(|x, y| y.total_cmp(x));
        let tail = ((level * losses.len() as f64).ceil() as usize).max(1);
        losses.iter().take(tail).sum::<f64>() / tail as f64
    }
}

case! { asian_option_by_simulation, at [0.25, 0.03], as |x| (x[0], x[1]), data (7);
    struct Shocks(fastrand::Rng);

    impl Shocks {
        fn draw(&mut self) -> f64 {
            (0..12).map(|_| self.0.f64()).sum::<f64>() - 6.0
        }
    }

    #[objective]
    fn cost(vol: f64, drift: f64, seed: u64) -> f64 {
        let mut shocks = Shocks(fastrand::Rng::with_seed(seed));
        let (paths, steps) = (8, 4);
        let mut total = 0.0;
        for _ in 0..paths {
            let mut price = 1.0;
            let mut average = 0.0;
            for _ in 0..steps {
                price *= (drift - 0.5 * vol * vol + vol * shocks.draw()).exp();
                average += price / steps as f64;
            }
            total += (8.0 * (average - 1.0)).exp().ln_1p() / 8.0;
        }
        total / paths as f64
    }
}

case! { tax_brackets, at [5.5, 0.3], as |x| (x[0], x[1]), data (&[(1.0, 0.0), (4.0, 0.2), (f64::INFINITY, 0.4)]);
    #[objective]
    fn cost(hours: f64, saved: f64, brackets: &[(f64, f64)]) -> f64 {
        let income = 1.5 * hours * (1.0 - saved);
        let mut floor = 0.0;
        let mut tax = 0.0;
        for &(ceiling, rate) in brackets.iter().take_while(|b| b.0 > 0.0) {
            if floor >= income {
                break;
            }
            tax += rate * (ceiling.min(income) - floor);
            floor = ceiling;
        }
        0.02 * hours * hours - (income - tax).ln() - 0.5 * (saved * hours).ln()
    }
}

case! { consumption_plan, at [0.3, 0.4, 0.5], data (&|c| c.sqrt(), 0.95);
    #[objective]
    fn cost(shares: &[f64], weight: &dyn Fn(f64) -> f64, discount: f64) -> f64 {
        fn value(shares: &[f64], wealth: f64, discount: f64) -> f64 {
            let Some((share, later)) = shares.split_first() else { return wealth.cbrt() };
            (share * wealth).ln() + discount * value(later, 1.04 * wealth * (1.0 - share), discount)
        }

        -weight(discount) * value(shares, 10.0, discount)
    }
}

case! { exponential_smoothing, at [0.4, 0.2], as |x| (array(x)), data (&GROWTH);
    #[objective]
    fn cost(mut p: [f64; 2], series: &[f64]) -> f64 {
        for v in &mut p {
            *v = v.clamp(0.01, 0.99);
        }
        let [alpha, beta] = p;
        let mut state = (series[0], series[1] - series[0]);
        let mut errors = vec![];
        for &y in series.iter().skip(1) {
            let forecast = state.0 + state.1;
            errors.push(y - forecast);
            let previous = std::mem::replace(&mut state.0, alpha * y + (1.0 - alpha) * forecast);
            state.1 = beta * (state.0 - previous) + (1.0 - beta) * state.1;
        }
        errors.retain(|e| e.is_finite());
        errors.iter().map(|e| e * e).sum::<f64>() / errors.len() as f64
    }
}
