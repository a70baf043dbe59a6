//! Epidemics, drugs, genes, neurons and populations.

case! { seir_with_buffers, at [1.1, 0.5, 0.3], data (&COUNTS);
    use optim::special::{ln_gamma, xlogy};

    #[differentiable]
    fn rates(y: &[f64], p: &[f64], dy: &mut [f64]) {
        let infection = p[0] * y[0] * y[2] / y.iter().sum::<f64>();
        dy.copy_from_slice(&[-infection, infection - p[1] * y[1], p[1] * y[1] - p[2] * y[2], p[2] * y[2]]);
    }

    #[objective]
    fn cost(p: &[f64], cases: &[u32]) -> f64 {
        let mut y = vec![97.0, 1.0, 2.0, 0.0];
        let mut k = vec![vec![0.0; 4]; 4];
        let mut nll = 0.0;
        for &n in cases {
            let before = y[0];
            for (stage, c) in [0.0, 0.5, 0.5, 1.0].iter().enumerate() {
                let trial: Vec<_> = y.iter().zip(&k[stage.saturating_sub(1)]).map(|(y, k)| y + c * k).collect();
                rates(&trial, p, &mut k[stage]);
            }
            for (i, y) in y.iter_mut().enumerate() {
                *y += (k[0][i] + 2.0 * (k[1][i] + k[2][i]) + k[3][i]) / 6.0;
            }
            let mean = before - y[0];
            nll -= xlogy(n as f64, mean) - mean - ln_gamma(f64::from(n + 1));
        }
        nll
    }
}

case! { repeated_doses, at [1.6, 0.3, 2.0], as |x| (Pk { ka: x[0], ke: x[1], volume: x[2] }),
    data (&[(0.0, 4.0), (1.2, 2.0)], &TIMES, &GROWTH);
    #[derive(Parameters, Clone, Copy, Debug)]
    struct Pk { ka: f64, ke: f64, volume: f64 }

    #[differentiable]
    fn bateman(pk: &Pk, dose: f64, t: f64) -> Option<f64> {
        if t < 0.0 { return None; }
        Some(dose * pk.ka / (pk.volume * (pk.ka - pk.ke)) * ((-pk.ke * t).exp() - (-pk.ka * t).exp()))
    }

    #[objective]
    fn cost(typical: Pk, doses: &[(f64, f64)], times: &[f64], seen: &[f64]) -> f64 {
        let patient = Pk { volume: typical.volume * (82.0_f64 / 70.0).powf(0.75), ..typical };
        assert!(patient.ka > patient.ke, "flip-flop kinetics: {patient:?}");
        times.iter().zip(seen).fold(0.0, |ss, (t, c)| {
            let level: f64 = doses.iter().flat_map(|(given, mg)| bateman(&patient, *mg, t - given)).sum();
            ss + (level.ln() - c.ln()).powi(2)
        })
    }
}

case! { cox_partial_likelihood, at [0.4, -0.3],
    data (&[Subject::new(3.0, true, [1.0, 0.2]), Subject::new(1.0, true, [0.0, 1.4]), Subject::new(2.0, false, [1.0, -0.5]), Subject::new(4.0, true, [0.0, 0.3])]);
    use optim::special::log_sum_exp;

    pub struct Subject { time: f64, died: bool, covariates: [f64; 2] }

    impl Subject {
        fn new(time: f64, died: bool, covariates: [f64; 2]) -> Self { Self { time, died, covariates } }
        fn at_risk(&self, time: f64) -> bool { self.time >= time }
    }

    #[objective]
    fn cost(beta: &[f64], cohort: &[Subject]) -> f64 {
        let scored: Vec<(&Subject, f64)> = cohort.iter()
            .map(|s| (s, s.covariates.iter().zip(beta).map(|(x, b)| x * b).sum())).collect();
        -scored.iter().filter(|(s, _)| s.died).map(|(s, eta)| {
            let risk: Vec<f64> = scored.iter().filter(|pair| pair.0.at_risk(s.time)).map(|pair| pair.1).collect();
            eta - log_sum_exp(&risk)
        }).sum::<f64>()
    }
}

case! { kimura_distance_on_strings, at [0.3, 2.2], data ("ACGTTGCAAC", "ACATTGTACC");
    fn is_purine(base: char) -> bool { matches!(base, 'A' | 'G') }

    #[objective]
    fn cost(x: &[f64], one: &str, other: &str) -> f64 {
        let (d, kappa) = (x[0], x[1]);
        let [slow, fast] = [4.0, 2.0 * (kappa + 1.0)].map(|r| (-r * d / (kappa + 2.0)).exp());
        one.chars().zip(other.chars()).map(|pair| match pair {
            ('-', _) | (_, '-') => 1.0,
            (a, b) if a == b => 0.25 + 0.25 * slow + 0.5 * fast,
            (a, b) if is_purine(a) == is_purine(b) => 0.25 + 0.25 * slow - 0.5 * fast,
            _ => 0.25 - 0.25 * slow,
        }).map(f64::ln).map(|l| -l).sum()
    }
}

case! { pruning_on_a_tree, at [0.4, 0.9], data (&tree());
    pub enum Tree { Tip(usize), Fork(Vec<(f64, Tree)>) }

    pub fn tree() -> Tree {
        Tree::Fork(vec![(0.5, Tree::Tip(0)), (0.2, Tree::Fork(vec![(0.3, Tree::Tip(1)), (0.7, Tree::Tip(0))]))])
    }

    #[differentiable]
    fn partials(node: &Tree, gain: f64, loss: f64) -> [f64; 2] {
        match node {
            Tree::Tip(state) => { let mut l = [0.0; 2]; l[*state] = 1.0; l }
            Tree::Fork(children) => children.iter().fold([1.0, 1.0], |[a, b], (length, child)| {
                let [l0, l1] = partials(child, gain, loss);
                let mixed = -(-(gain + loss) * length).exp_m1() / (gain + loss);
                [a * (l0 + gain * mixed * (l1 - l0)), b * (l1 + loss * mixed * (l0 - l1))]
            }),
        }
    }

    #[objective]
    fn cost(x: &[f64], root: &Tree) -> f64 {
        -(partials(root, x[0], x[1]).into_iter().sum::<f64>() / 2.0).ln()
    }
}

case! { hodgkin_huxley_gates, at [1.2, 0.36, 0.5];
    #[objective]
    fn cost(g: &[f64]) -> f64 {
        let boltzmann = |v: f64, half: f64, slope: f64| optim::special::logistic((v - half) / slope);
        let mut v = -0.65;
        let (mut m, mut h, mut n) = (boltzmann(-0.65, -0.4, 0.09), 0.6, 0.3);
        let mut trace = Vec::with_capacity(10);
        while trace.len() < 10 {
            for (gate, half, slope, tau) in [(&mut m, -0.4, 0.09, 0.2), (&mut h, -0.6, -0.07, 2.0), (&mut n, -0.5, 0.15, 1.5)] {
                *gate += 0.1 * (boltzmann(v, half, slope) - *gate) / tau;
            }
            v += 0.1 * (g[2] - g[0] * m.powi(3) * h * (v - 0.5) - g[1] * f64::powi(n, 4) * (v + 0.77));
            trace.push(v);
        }
        trace.iter().rev().step_by(2).map(|v| v * v).sum()
    }
}

case! { capture_histories_as_bits, at [0.8, -0.2], data (&[(0b1011, 4), (0b0001, 9), (0b0101, 3)]);
    use optim::special::logistic;

    #[objective]
    fn cost(x: &[f64], histories: &[(u8, u32)]) -> f64 {
        let natural: Vec<f64> = x.iter().copied().map(logistic).collect();
        let [phi, p]: [f64; 2] = natural.try_into().unwrap();
        let unseen: Vec<f64> = std::iter::successors(Some(1.0), |chi| Some(1.0 - phi + phi * (1.0 - p) * chi)).take(4).collect();
        let mut ll = 0.0;
        for (bits, animals) in histories {
            let last = bits.ilog2();
            let caught = bits.count_ones() as i32 - 1;
            let l = phi.powi(last as i32) * p.powi(caught) * (1.0 - p).powi((last as i32 - caught).max(0));
            ll += *animals as f64 * (l * unseen[3 - last.min(3) as usize]).ln();
        }
        -ll
    }
}

case! { leslie_matrix_growth, at [0.6, 0.75, 1.4], data (&[10.0, 6.0, 3.0]);
    use optim::nalgebra::{DMatrix, DVector};

    #[objective]
    fn cost(x: &[f64], census: &[f64]) -> f64 {
        let ages = census.len();
        let mut leslie = DMatrix::<f64>::zeros(ages, ages);
        for age in 1..ages {
            leslie[(age, age - 1)] = x[age - 1];
            leslie[(0, age)] = x[2] * (age as f64).sqrt();
        }
        let mut n = DVector::from_vec(census.to_vec());
        let mut lambda = f64::NAN;
        for _ in 0..6 {
            let next = &leslie * &n;
            lambda = next.sum() / n.sum();
            n = next.normalize();
        }
        (lambda - 1.0).powi(2) + n.iter().skip(1).map(|share| share * share.ln()).sum::<f64>()
    }
}

case! { negative_binomial_with_prior, at [1.1, 0.3, 2.5], data (&COUNTS, &TIMES);
    use optim::special::{self, ln_gamma as lgamma};

    #[objective]
    fn likelihood(x: &[f64], reads: &[u32], dose: &[f64]) -> f64 {
        let size = x[2];
        reads.iter().map(|&k| k.into()).zip(dose).map(|(k, d): (f64, &f64)| {
            let mu = (x[0] + x[1] * d.ln()).exp();
            lgamma(k + size) - lgamma(size) - lgamma(k + 1.0) + size * (size / (size + mu)).ln() + special::xlogy(k, mu / (size + mu))
        }).sum()
    }

    #[objective]
    fn cost(x: &[f64], reads: &[u32], dose: &[f64]) -> f64 {
        let null = likelihood(&[1.0, 0.0, 1.0], reads, dose);
        null - likelihood(x, reads, dose) + special::ln_beta(2.0, x[2]) - special::digamma(x[2])
    }
}

case! { ion_channel_hidden_markov, at [0.2, 0.35, 0.8], data (&SAMPLE);
    #[differentiable]
    fn normalise(weights: &mut Vec<f64>) -> f64 {
        let total = weights.iter().fold(0.0, |a, b| a + b);
        for w in weights { *w /= total; }
        total
    }

    #[objective]
    fn cost(x: &[f64], current: &[f64]) -> f64 {
        let transition = vec![vec![1.0 - x[0], x[0]], vec![x[1], 1.0 - x[1]]];
        let levels = [0.0, 2.0];
        let mut alpha = vec![1.0; 2];
        normalise(&mut alpha);
        let mut ll = 0.0;
        let mut observe = |y: f64| {
            alpha = levels.iter().enumerate().map(|(to, level)| {
                let prior: f64 = alpha.iter().zip(&transition).map(|(a, row)| a * row[to]).sum();
                prior * (-0.5 * ((y - level) / x[2]).powi(2)).exp() / x[2]
            }).collect();
            ll += normalise(&mut alpha).ln();
        };
        current.iter().for_each(|&y| observe(y));
        -ll
    }
}

case! { censored_assay, at [0.5, 0.9], data (&[Ok(1.7), Err(0.4), Ok(2.9), Ok(0.8), Err(0.6)], Some(2.0));
    use optim::special::{erfc, ln_normal_cdf};

    #[objective]
    fn cost(x: &[f64], titres: &[Result<f64, f64>], prior_scale: Option<f64>) -> f64 {
        let z = |titre: &f64| (titre.ln() - x[0]) / x[1];
        let (measured, below): (Vec<&Result<f64, f64>>, Vec<_>) = titres.iter().partition(|t| t.is_ok());
        let mut nll = prior_scale.map(|s| (x[0] / s).powi(2)).unwrap_or(0.0);
        nll += measured.iter().flat_map(|t| t.as_ref()).map(z).map(|z| 0.5 * z * z + x[1].ln()).sum::<f64>();
        nll -= below.iter().map(|t| ln_normal_cdf(z(&t.unwrap_err()))).sum::<f64>();
        nll + erfc(prior_scale.unwrap_or(x[1]) * x[0] / std::f64::consts::SQRT_2)
    }
}

case! { robust_dose_response, at [1.8, 1.1, 1.3], data (&TIMES, &DECAY);
    #[differentiable]
    fn median(mut values: Vec<f64>) -> f64 {
        values.sort_unstable_by(f64::total_cmp);
        let mid = values.len() / 2;
        if values.len() % 2 == 1 { values[mid] } else { values[mid - 1].midpoint(values[mid]) }
    }

    #[differentiable]
    fn soft(r: &f64) -> f64 { (1.0 + r * r).sqrt() - 1.0 }

    #[objective]
    fn cost(x: &[f64], dose: &[f64], response: &[f64]) -> f64 {
        let middle = median(dose.to_vec());
        let fitted = dose.iter().map(|d| x[0] / (1.0 + (d / (x[1] * middle)).powf(x[2])));
        let centre = median(fitted.clone().collect());
        let residuals = fitted.zip(response.iter()).map(|(f, r)| (f - r) / centre).collect::<Box<[f64]>>();
        residuals.iter().map(soft).sum()
    }
}

case! { rescorla_wagner_choices, at [0.35, 1.8], data (&[(0, true), (1, false), (0, false), (1, true), (1, true)]);
    #[objective]
    fn cost(x: &[f64], trials: &[(usize, bool)]) -> f64 {
        let (rate, sharpness) = (&x[0], &x[1]);
        let mut value = [0.5; 2];
        let mut last = None;
        let mut surprise = 0.0;
        for &(arm, rewarded) in trials {
            let mut logits = value.map(|q| sharpness * q);
            if let Some((previous, error)) = last && previous == arm {
                logits[arm] += 0.2 * error;
            }
            surprise += optim::special::log_sum_exp(&logits) - logits[arm];
            let q = &mut value[arm];
            let error = u8::from(rewarded) as f64 - *q;
            *q += rate * error;
            last = Some((arm, error));
        }
        surprise
    }
}

case! { soft_sequence_alignment, at [1.0, -0.6, -0.9], data (b"GATTA", b"GCTA");
    #[objective]
    fn cost(score: &[f64], a: &[u8], b: &[u8]) -> f64 {
        let gap = *score.last().unwrap();
        let mut above: Vec<f64> = (0..=b.len()).map(|j| j as f64 * gap).collect();
        for (i, p) in a.iter().enumerate() {
            let mut row = vec![(i + 1) as f64 * gap];
            for (j, q) in b.iter().enumerate() {
                let band = i.abs_diff(j).min(3);
                let moves = [above[j] + score[usize::from(p != q)], above[j + 1] + gap, row[j] + gap];
                row.push(moves.iter().map(|m| m.exp()).sum::<f64>().ln() - 0.01 * band.pow(2) as f64);
            }
            above = std::mem::take(&mut row);
        }
        above.pop().unwrap()
    }
}

case! { degree_day_phenology, at [0.6, 2.9], data (&[0.2, 1.1, 1.6, 0.3, 1.9, 2.4, 2.0, 1.5], 5);
    #[objective]
    fn cost(x: &[f64], warmth: &[f64], budburst: i64) -> f64 {
        let mut sum = 0.0;
        let day = 'season: {
            for (day, t) in warmth.iter().enumerate() {
                let gain = f64::max(t - x[0], 0.0);
                if sum + gain >= x[1] { break 'season day as f64 + (x[1] - sum) / gain; }
                sum += gain;
            }
            warmth.len() as f64
        };
        let whole_days_late = (day.floor() as i64 - budburst).abs();
        let warmest = warmth.iter().cloned().fold(f64::MIN, f64::max);
        (day - budburst as f64 + 1.0).powi(2) + whole_days_late.min(3) as f64 + warmest.min(x[1]) * 0.0_f64.max(x[0])
    }
}

case! { heritability_mixed_model, at [0.7, 0.5, 0.3], data (&kinship(), &DVector::from_row_slice(&SAMPLE[..4]));
    pub use optim::nalgebra::{DMatrix, DVector};

    pub fn kinship() -> DMatrix<f64> {
        DMatrix::from_fn(4, 4, |i, j| 0.5f64.powi(i.abs_diff(j) as i32))
    }

    #[objective]
    fn cost(x: &[f64], kinship: &DMatrix<f64>, height: &DVector<f64>) -> f64 {
        let n = height.len();
        let v = x[0] * kinship + DMatrix::identity(n, n) * x[1];
        let r = height.add_scalar(-x[2]);
        let chol = v.cholesky().expect("positive definite");
        let half_ln_det: f64 = chol.l().diagonal().iter().map(|d| d.ln()).sum();
        half_ln_det + 0.5 * r.dot(&chol.solve(&r)) + height.mean() * x[2]
    }
}

case! { photosynthesis_limits, at [1.1, 2.0, 0.1], as |x| (&Leaf { vcmax: x[0], jmax: x[1], respiration: x[2] }),
    data (&TIMES, &GROWTH);
    #[derive(Parameters, Clone)]
    struct Leaf { vcmax: f64, jmax: f64, respiration: f64 }

    impl Leaf {
        const COMPENSATION: f64 = 0.04;
    }

    #[differentiable]
    fn limits(leaf: &Leaf, ci: f64) -> Vec<(&'static str, f64)> {
        let drive = ci - Leaf::COMPENSATION;
        vec![("rubisco", leaf.vcmax * drive / (ci + 0.7)), ("light", leaf.jmax / 2.4 * drive / (ci + 0.08)), ("export", 5.0)]
    }

    #[objective]
    fn cost(leaf: &Leaf, ci: &[f64], uptake: &[f64]) -> f64 {
        (0..ci.len().min(uptake.len())).map(|i| {
            let (name, gross) = limits(leaf, ci[i]).into_iter().min_by(|(_, a), (_, b)| a.partial_cmp(b).unwrap()).unwrap();
            let weight = match name { "light" => 2, _ => name.len().min(3) };
            weight as f64 * (gross - leaf.respiration - uptake[i]).powi(2)
        }).sum()
    }
}

case! { food_web_with_boxed_responses, at [0.9, 0.4, 0.3];
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let responses: [Box<dyn Fn(f64) -> f64>; 2] = [Box::new(|n| x[1] * n), Box::new(|n| x[1] * n / (1.0 + x[2] * n))];
        let mut biomass = vec![1.0, 0.5, 0.2];
        for _season in 0..5 {
            biomass[0] *= (x[0] * (1.0 - biomass[0] / 2.0)).exp();
            for (level, eaten) in responses.iter().enumerate() {
                let (prey, predators) = biomass.split_at_mut(level + 1);
                let flux = eaten(prey[level]) * predators[0];
                prey[level] -= flux;
                predators[0] += 0.6 * flux - 0.1 * predators[0];
            }
        }
        let total = biomass.iter().sum::<f64>();
        biomass.drain(..).map(|b| b / total).map(|p| p * p.log2()).sum()
    }
}

case! { allele_frequencies_by_deme, at [0.3, 1.4, 2.2], data (&[vec![(3, 10), (5, 12)], vec![], vec![(1, 8)]]);
    use optim::special::{erf, gamma, ln_beta};

    fn choose(n: u64, k: u64) -> u64 { (1..=k.min(n - k)).fold(1, |c, i| c * (n + 1 - i) / i) }

    #[objective]
    fn cost(x: &[f64], demes: &[Vec<(u64, u64)>]) -> f64 {
        let (drift, shapes) = x.split_first().unwrap();
        let mut per_deme = Vec::new();
        for (d, samples) in demes.iter().enumerate().filter(|(_, s)| !s.is_empty()) {
            let (a, b) = if d % 2 == 0 { (shapes[0] + drift * d as f64, shapes[1]) } else { (1.0, 1.0) };
            let terms = samples.iter().map(|&(k, n)| (choose(n, k) as f64).ln() + ln_beta(a + k as f64, b + (n - k) as f64) - ln_beta(a, b));
            per_deme.push((samples.iter().map(|s| s.1).sum::<u64>(), terms.sum::<f64>()));
        }
        per_deme.sort_by_key(|&(size, _)| size);
        let largest = per_deme.iter().map(|d| d.0).max().unwrap_or(1);
        per_deme.iter().map(|(size, ll)| -ll * *size as f64 / largest as f64).sum::<f64>() + gamma(1.0 + drift) * erf(*drift)
    }
}

case! { circadian_cosinor, at [1.0, 0.6, 0.9, 3.3], data (TIMES.to_vec(), GROWTH);
    use std::f64::consts::TAU;

    #[differentiable]
    fn moments(values: impl Iterator<Item = f64>) -> (usize, f64, f64) {
        let (mut n, mut mean, mut m2) = (0, 0.0, 0.0);
        for v in values {
            n += 1;
            let delta = v - mean;
            (mean, m2) = (mean + delta / n as f64, m2 + delta * delta * (n - 1) as f64 / n as f64);
        }
        (n, mean, m2)
    }

    #[objective]
    fn cost(x: &[f64], hours: Vec<f64>, level: [f64; 6]) -> f64 {
        let [mesor, amplitude, ref timing @ ..] = *x else { unreachable!() };
        let phase = |t: f64| (t - timing[0]).rem_euclid(timing[1]) / timing[1] * TAU;
        let (n, bias, m2) = moments(hours.iter().zip(level).map(|(&t, y)| y - mesor - amplitude * phase(t).cos()));
        let (_, _, total) = moments(level.into_iter());
        m2 / total + bias.abs() * (n.max(2) - 1) as f64
    }
}

case! { a_struct_with_a_standard_name, at [0.4, 1.3], data (TIMES.to_vec());
    #[differentiable]
    struct Cell { rate: f64, size: f64 }

    #[differentiable]
    impl Cell {
        fn grown(&self, t: f64) -> f64 { self.size * (self.rate * t).tanh() }
    }

    #[objective]
    fn cost(x: &[f64], times: Vec<f64>) -> f64 {
        let tissue = vec![vec![Cell { rate: x[0], size: x[1] }, Cell { rate: 0.2, size: x[0] }]];
        tissue.iter().flatten().zip(&times).map(|(cell, &t)| cell.grown(t + 1.0)).sum()
    }
}
