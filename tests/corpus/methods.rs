//! Every arithmetic method and operator of `f64`, in each way it can be spelt.

case! { exponentials_and_logarithms, at [0.7, 2.3], as |x| (x[0], x[1]);
    #[objective]
    fn cost(a: f64, b: f64) -> f64 {
        a.exp() * b.ln() + a.exp2() * b.log2() + a.exp_m1() * b.log10() + (a * b).ln_1p()
            + b.log(3.0) + 5.0_f64.log(b) + a.log(b)
    }
}

case! { powers_and_roots, at [0.7, 2.3], as |x| (x[0], x[1]), data (1.5, -2);
    #[objective]
    fn cost(a: f64, b: f64, #[data] base: f64, n: i32) -> f64 {
        a.sqrt() * (-b).cbrt() + a.recip() + b.powi(n) + a.powi(n.abs() + 1) + a.powf(b)
            + base.powf(a) + b.powf(base) + base.hypot(a) + base.mul_add(a, b) + a.mul_add(2.0, base)
            + std::f64::consts::E.powf(a) + (n as f64).abs().powf(b)
    }
}

case! { circular_and_hyperbolic, at [0.4, 1.6], as |x| (x[0], x[1]), data (0.8);
    #[objective]
    fn cost(a: f64, b: f64, #[data] c: f64) -> f64 {
        let circular = a.sin() * b.cos() + a.tan() + a.asin() * a.acos() + b.atan();
        let hyperbolic = a.sinh() * b.cosh() + b.tanh() + b.asinh() * b.acosh() + a.atanh();
        circular * hyperbolic + a.atan2(-b) + c.atan2(a) + b.atan2(c)
    }
}

case! { steps_and_remainders, at [2.3, -0.7], as |x| (x[0], x[1]);
    #[objective]
    fn cost(a: f64, b: f64) -> f64 {
        let steps = a.floor() + b.ceil() + a.round() + a.trunc() + b.round_ties_even() + b.signum();
        let mut wrapped = a * a;
        wrapped %= 2.0;
        steps * a * b + a.fract() * (a % b) + (5.0 % a) * b.rem_euclid(a) + a.div_euclid(b) * wrapped
    }
}

case! { selections, at [0.6, -1.4], as |x| (x[0], x[1]), data (0.25);
    #[objective]
    fn cost(a: f64, b: f64, #[data] limit: f64) -> f64 {
        let picked = a.max(b) * a.min(b) + limit.max(a) * 0.0_f64.min(b) + f64::min(limit, b).powi(2);
        let held = (a * b).clamp(b, a) + limit.clamp(a, 2.0 * a).powi(3) + limit.copysign(b) * a;
        picked + held * f64::midpoint(a, limit) + <f64>::abs(b) * a.next_up() + b.next_down()
    }
}

case! { predicates_and_comparisons, at [0.6, -1.4];
    use std::cmp::Ordering;

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        if x.is_empty() || x.iter().any(|v| v.is_nan() || v.is_infinite() || v.is_subnormal()) {
            return f64::NAN;
        }
        let negatives = x.iter().filter(|v| v.is_sign_negative() && v.is_normal()).count();
        let above = x.iter().filter(|&&v| 0.0 < v && v != 1.0).count() as f64;
        let side = match x[0].partial_cmp(&0.5) {
            Some(Ordering::Less) | None => -1.0,
            Some(Ordering::Equal) => 0.0,
            Some(Ordering::Greater) => x[1].powi(negatives as i32 + 1),
        };
        let ordinary = matches!(x[1].classify(), std::num::FpCategory::Normal);
        side * x[0] + above * f64::from(u8::from(ordinary && x[0].is_sign_positive())) * x[0].exp()
    }
}

case! { operators_on_references, at [0.9, 1.7], data (&[2.0, 0.5]);
    #[objective]
    fn cost(x: &[f64], d: &[f64]) -> f64 {
        let (a, b, c) = (&x[0], &x[1], &d[0]);
        let mut total = a * b + a / c - c / b + (c - a) * (*b + c) + -a * 2.0 + 3.0 / b;
        total += a;
        total -= c;
        total *= b;
        total /= &d[1];
        total + a.clone() * (*b as f64) + f64::from(*a)
    }
}

case! { functions_as_values, at [0.3, 0.8, 1.4], data (true);
    #[differentiable]
    fn sigmoid(z: f64) -> f64 {
        1.0 / (1.0 + (-z).exp())
    }

    #[differentiable]
    fn twice(f: fn(f64) -> f64, z: f64) -> f64 {
        f(f(z))
    }

    #[objective]
    fn cost(x: &[f64], bounded: bool) -> f64 {
        let link: fn(f64) -> f64 = if bounded { f64::tanh } else { f64::exp };
        let root = f64::sqrt;
        let lowest = x.iter().copied().map(sigmoid).fold(f64::MAX, f64::min);
        let length = x.iter().cloned().map(link).reduce(f64::hypot).unwrap();
        lowest * length + root(x[2]) * twice(f64::sin, x[1]) + twice(sigmoid, x[0])
    }
}

case! { shadowing_between_kinds, at [0.8, 1.3], data (&COUNTS, 2.0);
    fn checksum(v: f64) -> f64 {
        v.to_bits().count_ones() as f64
    }

    #[objective]
    fn cost(x: &[f64], counts: &[u32], scale: f64) -> f64 {
        let n = counts.iter().max().copied().unwrap_or(1).min(4);
        let before = checksum(scale);
        let scale = scale * x[0];
        let inner = {
            let scale = n as f64;
            checksum(scale)
        };
        let n = scale.powi(n as i32);
        let x = x[1] * n;
        let x = [x, 1.0, before].iter().map(|x| x * inner).product::<f64>();
        x.ln() * scale
    }
}

case! { aliases_choose_an_accumulator, at [0.8, -0.5, 1.4, -0.9];
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let mut gains = 0.0;
        let mut losses = 1.0;
        let mut bins = [0.0; 2];
        for &v in x {
            let side = if v > 0.0 { &mut gains } else { &mut losses };
            *side += v * v;
            if let Some(bin) = bins.get_mut(v.abs() as usize) {
                *bin += v.sin();
            }
        }
        let [ref mut low, high] = bins;
        *low *= high;
        gains / losses + bins[0]
    }
}

case! { formatting_and_assertions, at [0.8, 1.5], data (false);
    use std::fmt::Write;

    #[objective]
    fn cost(x: &[f64], verbose: bool) -> f64 {
        let value = x[0].powf(x[1]);
        let mut log = String::new();
        write!(log, "{value:8.3} {0:?} {1:+e} {name}", x, x[0], name = x[1]).unwrap();
        if verbose {
            println!("{log}");
            eprintln!("value = {}", dbg!(value));
        }
        assert_ne!(value, 0.0);
        debug_assert_eq!(x[0].max(100.0), 100.0, "too large: {}", x[0]);
        value * format!("{value:.2}").len() as f64
    }
}
