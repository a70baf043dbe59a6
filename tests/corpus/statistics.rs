//! Likelihoods, regressions and losses.

case! { normal_likelihood, at [0.6, 1.4], as |x| (x[0], x[1]), data (&SAMPLE);
    use std::f64::consts::PI;

    #[objective]
    fn cost(mu: f64, sigma: f64, sample: &[f64]) -> f64 {
        let n = sample.len() as f64;
        let squares: f64 = sample.iter().map(|y| (y - mu).powi(2)).sum();
        0.5 * n * (2.0 * PI * sigma * sigma).ln() + squares / (2.0 * sigma * sigma)
    }
}

case! { ridge_logistic_regression, at [0.2, 0.7, -0.4], data (&design_rows(), &OUTCOMES, 0.1);
    #[objective]
    fn cost(beta: &[f64], rows: &[Vec<f64>], labels: &[bool], lambda: f64) -> f64 {
        assert_eq!(rows.len(), labels.len(), "one label a row");
        let mut loss = 0.0;
        for (row, &label) in rows.iter().zip(labels) {
            let z = row.iter().zip(beta).map(|(a, b)| a * b).sum::<f64>();
            let p = 1.0 / (1.0 + (-z).exp());
            loss -= if label { p.ln() } else { (1.0 - p).ln() };
        }
        loss + lambda * beta[1..].iter().map(|b| b * b).sum::<f64>()
    }
}

case! { poisson_regression, at [0.3, 0.5], as |x| (array(x)), data (&TIMES, &COUNTS);
    fn ln_factorial(k: u32) -> f64 {
        (2..=k).map(|i| f64::from(i).ln()).sum()
    }

    #[objective]
    fn cost([a, b]: [f64; 2], dose: &[f64], counts: &[u32]) -> f64 {
        -dose
            .iter()
            .map(|d| a + b * d)
            .zip(counts)
            .map(|(eta, &k)| k as f64 * eta - eta.exp() - ln_factorial(k))
            .sum::<f64>()
    }
}

case! { censored_weibull, at [1.4, 2.2], as |x| (x[0], x[1]), data (&subjects());
    enum Outcome {
        Failed(f64),
        Censored { at: f64 },
        Between(f64, f64),
        Lost,
    }

    fn subjects() -> Vec<Outcome> {
        use Outcome::*;
        vec![Failed(1.1), Censored { at: 3.0 }, Lost, Between(0.5, 2.0), Failed(2.7)]
    }

    #[objective]
    fn cost(shape: f64, scale: f64, subjects: &[Outcome]) -> f64 {
        let hazard = |t: f64| (t / scale).powf(shape);
        let mut ll = 0.0;
        for subject in subjects {
            ll += match *subject {
                Outcome::Lost => 0.0,
                Outcome::Failed(t) => (shape / t).ln() + hazard(t).ln() - hazard(t),
                Outcome::Censored { at } => -hazard(at),
                Outcome::Between(a, b) => ((-hazard(a)).exp() - (-hazard(b)).exp()).ln(),
            };
        }
        -ll
    }
}

case! { gaussian_mixture, at [0.2, -0.5, 0.1, -0.3, 1.9, -0.2], data (&SAMPLE);
    #[differentiable]
    fn log_sum_exp(terms: &[f64]) -> f64 {
        let top = terms.iter().cloned().fold(f64::NEG_INFINITY, f64::max);
        top + terms.iter().map(|t| (t - top).exp()).sum::<f64>().ln()
    }

    #[objective]
    fn cost(theta: &[f64], sample: &[f64]) -> f64 {
        let logits: Vec<f64> = theta.iter().step_by(3).copied().collect();
        let normaliser = log_sum_exp(&logits);
        sample.iter().fold(0.0, |nll, &y| {
            let terms = theta
                .chunks(3)
                .map(|c| c[0] - normaliser - c[2] - 0.5 * ((y - c[1]) / c[2].exp()).powi(2))
                .collect::<Vec<_>>();
            nll - log_sum_exp(&terms)
        })
    }
}

case! { huber_line, at [1.2, -0.6], as |x| (x[0], x[1]), data (0.5, &TIMES, &DECAY);
    #[objective]
    fn cost(a: f64, b: f64, #[data] delta: f64, t: &[f64], y: &[f64]) -> f64 {
        let mut total = 0f64;
        for i in 0..t.len().min(y.len()) {
            total += match (y[i] - a - b * t[i]).abs() {
                r if r <= delta => 0.5 * r * r,
                r => delta * (r - 0.5 * delta),
            };
        }
        total / t.len() as f64
    }
}

case! { least_trimmed_squares, at [0.4, 0.3], data (&TIMES, &SAMPLE, 4);
    #[objective]
    fn cost(p: &[f64], t: &[f64], y: &[f64], keep: usize) -> f64 {
        let mut squares: Vec<f64> =
            std::iter::zip(t, y).map(|(t, y)| (y - p[0] - p[1] * t).powi(2)).collect();
        squares.sort_by(|a, b| a.partial_cmp(b).unwrap());
        squares.truncate(keep);
        squares.into_iter().sum()
    }
}

case! { median_absolute_residual, at [1.9, 0.8], as |x| (x[0], x[1]), data (&TIMES, &DECAY);
    #[differentiable]
    fn median(mut values: Vec<f64>) -> f64 {
        values.sort_unstable_by(f64::total_cmp);
        let mid = values.len() / 2;
        if values.len() % 2 == 0 { (values[mid - 1] + values[mid]) / 2.0 } else { values[mid] }
    }

    #[objective]
    fn cost(a: f64, k: f64, t: &[f64], y: &[f64]) -> f64 {
        let spread = median(y.to_vec());
        let residuals = (0..t.len()).map(|i| a * (-k * t[i]).exp() - 2.0 * y[i]);
        median(residuals.map(f64::abs).collect()) / spread
    }
}

case! { box_cox_profile, at [0.4], as |x| (x[0]), data (&DECAY);
    #[objective]
    fn cost(lambda: f64, y: &[f64]) -> f64 {
        let z: Vec<_> = y
            .iter()
            .map(|&y| if lambda.abs() < 1e-8 { y.ln() } else { (y.powf(lambda) - 1.0) / lambda })
            .collect();
        let n = z.len() as f64;
        let mean = z.iter().sum::<f64>() / n;
        let variance = z.iter().map(|&v| (v - mean) * (v - mean)).sum::<f64>() / n;
        n / 2.0 * variance.ln() - (lambda - 1.0) * y.iter().copied().map(f64::ln).sum::<f64>()
    }
}

case! { kalman_filter_with_gaps, at [0.8, -0.5, 0.2], as |x| (&array(x)),
    data (&[Some(0.4), None, Some(1.1), Some(0.7), None, Some(-0.3)]);
    #[objective]
    fn cost(p: &[f64; 3], observations: &[Option<f64>]) -> f64 {
        let (phi, q, r) = (p[0], p[1].exp(), p[2].exp());
        let (mut mean, mut variance, mut nll) = (observations[0].unwrap_or(0.0), 10.0, 0.0);
        for observation in &observations[1..] {
            mean *= phi;
            variance = phi * phi * variance + q;
            let Some(y) = observation else { continue };
            let s = variance + r;
            let gain = variance / s;
            nll += 0.5 * (s.ln() + (y - mean).powi(2) / s);
            mean += gain * (y - mean);
            variance *= 1.0 - gain;
        }
        nll
    }
}

case! { hidden_markov_forward, at [0.8, 0.7, 0.3, 0.6], data (&[0, 1, 1, 0, 1]);
    #[objective]
    fn cost(p: &[f64], symbols: &[u8]) -> f64 {
        let &[stay0, stay1, e0, e1] = p else { panic!("expected four values, got {p:?}") };
        let transition = [[stay0, 1.0 - stay0], [1.0 - stay1, stay1]];
        let emission = [[e0, 1.0 - e0], [e1, 1.0 - e1]];
        let mut alpha = [0.5, 0.5];
        let mut ll = 0.0;
        for &s in symbols {
            let mut next = [0.0; 2];
            for j in 0..2 {
                for i in 0..2 {
                    next[j] += alpha[i] * transition[i][j] * emission[j][s as usize];
                }
            }
            let norm: f64 = next.iter().sum();
            alpha = next.map(|a| a / norm);
            ll += norm.ln();
        }
        -ll
    }
}

case! { bradley_terry_by_name, at [0.3, -0.2, 0.9],
    data (&teams(), &[("ash", "elm"), ("oak", "ash"), ("elm", "oak"), ("oak", "elm")]);
    use std::collections::HashMap;

    fn teams() -> HashMap<String, usize> {
        ["ash", "elm", "oak"].iter().enumerate().map(|(i, s)| (s.to_string(), i)).collect()
    }

    #[objective]
    fn cost(skill: &[f64], index: &HashMap<String, usize>, games: &[(&str, &str)]) -> f64 {
        let of = |team: &str| skill[index[team]];
        games.iter().map(|(won, lost)| (of(lost) - of(won)).exp().ln_1p()).sum()
    }
}

case! { group_means_in_a_map, at [0.5, 0.8], as |x| (x[0], x[1]), data ("abacba", &DECAY);
    use std::collections::BTreeMap;

    #[objective]
    fn cost(mu: f64, tau: f64, groups: &str, y: &[f64]) -> f64 {
        let mut sums: BTreeMap<char, f64> = BTreeMap::new();
        let mut sizes = BTreeMap::new();
        for (group, y) in groups.chars().zip(y) {
            *sums.entry(group).or_insert(0.0) += y - mu;
            *sizes.entry(group).or_insert(0u32) += 1;
        }
        sums.iter()
            .map(|(group, sum)| {
                let v = 1.0 + f64::from(sizes[group]) * tau * tau;
                v.ln() - tau * tau * sum * sum / v
            })
            .sum::<f64>()
    }
}

case! { cox_partial_likelihood, at [0.4, -0.3], data (&patients());
    struct Patient {
        time: f64,
        died: bool,
        covariates: [f64; 2],
    }

    fn patients() -> Vec<Patient> {
        let one = |i: usize| Patient {
            time: RETURNS[i].exp(),
            died: OUTCOMES[i],
            covariates: [SAMPLE[i], DECAY[i]],
        };
        (0..6).map(one).collect()
    }

    #[objective]
    fn cost(beta: &[f64], patients: &[Patient]) -> f64 {
        let mut scored: Vec<(f64, &Patient)> = patients
            .iter()
            .map(|p| (beta[0] * p.covariates[0] + beta[1] * p.covariates[1], p))
            .collect();
        scored.sort_by(|a, b| b.1.time.total_cmp(&a.1.time));
        let mut at_risk = 0.0;
        let mut ll = 0.0;
        for (score, patient) in scored {
            at_risk += score.exp();
            if patient.died {
                ll += score - f64::ln(at_risk);
            }
        }
        -ll
    }
}

case! { small_neural_network, at [0.5, -0.3, 0.8, 0.1, -0.6, 0.4, 0.9, -0.7, 0.2, 0.35],
    data (&TIMES, &GROWTH);
    #[objective]
    fn cost(w: &[f64], inputs: &[f64], targets: &[f64]) -> f64 {
        const HIDDEN: usize = 3;
        let (first, rest) = w.split_at(2 * HIDDEN);
        let (bias, second) = rest.split_last().unwrap();
        let mut error = 0.0_f64;
        for (&input, &target) in inputs.iter().zip(targets.iter()) {
            let hidden = first.chunks_exact(2).map(|u| u[0].mul_add(input, u[1])).map(f64::tanh);
            let output = hidden.zip(second).fold(*bias, |sum, (h, v)| sum + h * v);
            error += (output - target).powi(2);
        }
        error.sqrt()
    }
}

case! { weighted_by_the_data_half, at [0.9, 1.3, 0.4], data (&[0.5, 2.0, 1.5]);
    fn reliability(sigma: f64) -> f64 {
        1.0 / (sigma as f32 as f64).powi(2)
    }

    #[objective]
    fn cost(x: &[f64], sigmas: &[f64]) -> f64 {
        let mut chi2 = 0.0;
        for (i, (xi, sigma)) in x.iter().zip(sigmas).enumerate() {
            chi2 += reliability(*sigma) * (xi - i as f64).powi(4);
        }
        chi2 + sigmas.iter().zip(x).map(|(&s, &v)| reliability(s) * s.powf(v)).sum::<f64>()
    }
}
