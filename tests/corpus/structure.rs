//! Variables gathered in structs.

case! { named_fields, at [1.8, 0.6, 0.1],
    as |x| (&Decay { amplitude: x[0], rate: x[1], background: x[2] }), data (&TIMES, &DECAY);
    #[derive(Parameters, Debug, Clone)]
    struct Decay {
        amplitude: f64,
        rate: f64,
        background: f64,
    }

    #[objective]
    fn cost(p: &Decay, t: &[f64], y: &[f64]) -> f64 {
        t.iter().zip(y).map(|(t, y)| (p.amplitude * (-p.rate * t).exp() + p.background - y).powi(2)).sum()
    }
}

case! { struct_by_value_and_destructured, at [1.3, 0.4], as |x| (Gas { a: x[0], b: x[1] }), data (&[1.0, 2.0]);
    #[derive(Clone, Copy, Parameters)]
    pub struct Gas {
        pub a: f64,
        pub b: f64,
    }

    #[objective]
    fn cost(gas: Gas, volumes: &[f64]) -> f64 {
        let Gas { a, b: excluded } = gas;
        volumes.iter().map(|v| (2.4 / (v - excluded) - a / (v * v) - gas.b).powi(2)).sum()
    }
}

case! { struct_pattern_in_the_signature, at [0.5, 1.1], as |x| (&Cauchy { centre: x[0], width: x[1] }),
    data (&SAMPLE);
    #[derive(Parameters)]
    struct Cauchy {
        centre: f64,
        width: f64,
    }

    #[objective]
    fn cost(Cauchy { centre, width }: &Cauchy, sample: &[f64]) -> f64 {
        sample.iter().map(|y| width.ln() + ((y - centre) / width).powi(2).ln_1p()).sum()
    }
}

case! { array_fields, at [0.2, 0.5, -0.3, 0.1, -0.4],
    as |x| (&Autoregression { mean: x[0], lags: array(&x[1..4]), ln_noise: x[4] }), data (&RETURNS);
    const ORDER: usize = 3;

    #[derive(Parameters, Clone)]
    struct Autoregression {
        mean: f64,
        lags: [f64; ORDER],
        ln_noise: f64,
    }

    #[objective]
    fn cost(model: &Autoregression, series: &[f64]) -> f64 {
        let mut nll = 0.0;
        for w in series.windows(ORDER + 1) {
            let (now, past) = w.split_last().unwrap();
            let mut predicted = model.mean;
            for (phi, y) in model.lags.iter().zip(past.iter().rev()) {
                predicted += phi * (y - model.mean);
            }
            nll += model.ln_noise + 0.5 * ((now - predicted) / model.ln_noise.exp()).powi(2);
        }
        nll
    }
}

case! { nested_structs_to_helpers, at [1.2, 0.6, 0.5, 0.7, 2.2, 0.9, 0.1, -0.05],
    as |x| (&Spectrum { main: peak(&x[..3]), side: peak(&x[3..6]), baseline: array(&x[6..]) }),
    data (&TIMES, &DECAY);
    #[derive(Parameters, Clone, Copy)]
    struct Peak {
        height: f64,
        centre: f64,
        width: f64,
    }

    #[derive(Parameters, Clone, Copy)]
    struct Spectrum {
        main: Peak,
        side: Peak,
        baseline: [f64; 2],
    }

    fn peak(x: &[f64]) -> Peak {
        Peak { height: x[0], centre: x[1], width: x[2] }
    }

    #[differentiable]
    fn lorentzian(peak: &Peak, at: f64) -> f64 {
        peak.height / (1.0 + ((at - peak.centre) / peak.width).powi(2))
    }

    #[objective]
    fn cost(s: &Spectrum, grid: &[f64], counts: &[f64]) -> f64 {
        let mut chi2 = (s.main.width - s.side.width).powi(2);
        for (&at, count) in grid.iter().zip(counts) {
            let peaks: f64 = [&s.main, &s.side].into_iter().map(|p| lorentzian(p, at)).sum();
            chi2 += (s.baseline[0] + s.baseline[1] * at + peaks - count).powi(2);
        }
        chi2
    }
}

case! { array_of_structs, at [0.1, 0.2, 1.1, -0.3, 0.5, 0.9],
    as |x| (&Layout { sites: [0, 2, 4].map(|i| Site { x: x[i], y: x[i + 1] }) });
    #[derive(Parameters, Clone, Copy)]
    struct Site {
        x: f64,
        y: f64,
    }

    #[derive(Parameters, Clone, Copy)]
    struct Layout {
        sites: [Site; 3],
    }

    #[objective]
    fn cost(layout: &Layout) -> f64 {
        let [hub, others @ ..] = &layout.sites;
        others.iter().map(|Site { x, y }| (x - hub.x).hypot(y - hub.y).ln()).product()
    }
}

case! { same_struct_as_prior_and_variable, at [1.4, 0.7],
    as |x| (&Spring { stiffness: x[0], rest: x[1] }), data (&Spring { stiffness: 1.0, rest: 0.5 });
    #[derive(Parameters, Clone, Copy)]
    struct Spring {
        stiffness: f64,
        rest: f64,
    }

    #[differentiable]
    fn energy(spring: &Spring, length: f64) -> f64 {
        0.5 * spring.stiffness * (length - spring.rest).powi(2)
    }

    #[objective]
    fn cost(spring: &Spring, prior: &Spring) -> f64 {
        energy(spring, 2.0) + energy(prior, spring.rest) + (spring.stiffness / prior.stiffness).ln()
    }
}

case! { struct_built_in_the_body, at [0.2, -0.6], as |x| (x[0], x[1]);
    #[derive(Parameters, Clone, Copy)]
    struct Rates {
        on: f64,
        off: f64,
    }

    #[differentiable]
    fn bound_fraction(k: Rates, t: f64) -> f64 {
        k.on / (k.on + k.off) * (1.0 - (-(k.on + k.off) * t).exp())
    }

    #[objective]
    fn cost(ln_on: f64, ln_off: f64) -> f64 {
        let wild = Rates { on: ln_on.exp(), off: ln_off.exp() };
        let mutant = Rates { off: 2.0, ..wild };
        bound_fraction(wild, 1.5) / bound_fraction(mutant, 1.5)
    }
}
