//! Methods and associated functions, on data and on structs that hold variables.

case! { methods_of_data, at [80.0, 0.3], data (&Cooling::measured());
    pub struct Cooling {
        ambient: f64,
        readings: Vec<(f64, f64)>,
        label: String,
    }

    #[differentiable]
    impl Cooling {
        const SPACING: f64 = 0.5;

        pub fn measured() -> Self {
            let readings = DECAY.iter().enumerate().map(|(i, y)| (i as f64 * Self::SPACING, 20.0 + 30.0 * y)).collect();
            Self { ambient: 20.0, readings, label: "tea".into() }
        }

        fn temperature(&self, t: f64, excess: f64, rate: f64) -> f64 {
            self.ambient + excess * Self::decay(rate * t)
        }

        fn decay(z: f64) -> f64 {
            (-z).exp()
        }

        fn is_valid(&self, p: &[f64]) -> bool {
            p[1] > 0.0 && !self.label.is_empty()
        }

        fn misfit(&self, p: &[f64]) -> f64 {
            if !self.is_valid(p) {
                return f64::INFINITY;
            }
            self.readings.iter().map(|&(t, y)| (self.temperature(t, p[0], p[1]) - y).powi(2)).sum()
        }
    }

    #[objective]
    fn cost(x: &[f64], cooling: &Cooling) -> f64 {
        let boxed = Box::new(cooling);
        cooling.misfit(x) + boxed.temperature(x[1], 3.0, 0.5) + Cooling::misfit(cooling, &[x[0], 1.0])
    }
}

case! { struct_of_variables, at [0.04, 0.3], data (&Smile::flat(0.05));
    #[differentiable]
    #[derive(Clone, Debug, PartialEq, Default)]
    pub struct Smile {
        level: f64,
        wing: f64,
        history: Vec<f64>,
        steps: usize,
        name: String,
    }

    #[differentiable]
    impl Smile {
        fn new(p: &[f64]) -> Self {
            Self { level: p[0], wing: p[1], history: vec![0.5; 2], steps: 2, name: "fitted".to_owned() }
        }

        pub fn flat(level: f64) -> Self {
            Smile { level, history: vec![1.0], steps: 1, ..Default::default() }
        }

        fn variance(&self, k: f64) -> f64 {
            self.level + self.wing * k * k + self.history.iter().sum::<f64>() / self.steps as f64
        }

        fn len(&self) -> usize {
            self.history.len()
        }

        fn history(&self) -> &[f64] {
            &self.history
        }

        fn record(&mut self, k: f64) -> f64 {
            let variance = self.variance(k);
            self.history.push(variance);
            self.steps += 1;
            variance
        }

        fn with_wing(mut self, wing: f64) -> Self {
            self.wing = wing;
            self
        }

        fn shifted(&self, by: f64) -> Smile {
            let mut copy = self.clone();
            copy.level += by;
            copy
        }
    }

    #[objective]
    fn cost(x: &[f64], market: &Smile) -> f64 {
        let mut smile = Smile::new(x);
        smile.record(0.5);
        let last = smile.record(smile.level * 2.0);
        let each: f64 = (0..2).map(|i| smile.record(i as f64)).sum();
        let mut copy = market.clone();
        copy.record(x[0]);
        assert!(smile != copy && format!("{smile:?}").contains("fitted"));
        let past = smile.history();
        let steep = Smile::flat(0.1).with_wing(x[1] * x[1]);
        last * each + past[smile.len() - 1] * market.variance(x[1]) + copy.variance(1.0).ln()
            + steep.variance(2.0) * market.shifted(x[0]).variance(0.3)
            + steep.with_wing(1.0).level
    }
}

case! { operators_of_a_vector, at [0.3, -0.8, 1.1], data (&Vec2 { x: 0.5, y: 2.0 });
    use std::iter::Sum;
    use std::ops::{Add, AddAssign, Div, Index, Mul, Neg, Sub};

    #[derive(Clone, Copy, Debug, Default)]
    #[differentiable]
    pub struct Vec2 {
        pub x: f64,
        pub y: f64,
    }

    const GRAVITY: Vec2 = Vec2 { x: 0.0, y: -9.8 };

    #[differentiable]
    impl Vec2 {
        const fn new(x: f64, y: f64) -> Self {
            Self { x, y }
        }

        fn dot(self, other: Self) -> f64 {
            self.x * other.x + self.y * other.y
        }

        fn len(&self) -> f64 {
            self.dot(*self).sqrt()
        }

        fn norm(&self) -> f64 {
            self.len()
        }

        fn max(&self, other: &Vec2) -> Vec2 {
            Vec2::new(self.x.max(other.x), self.y.max(other.y))
        }
    }

    #[differentiable]
    impl Add for Vec2 {
        type Output = Self;
        fn add(self, other: Self) -> Self::Output {
            Self::new(self.x + other.x, self.y + other.y)
        }
    }

    #[differentiable]
    impl<'a> Sub<&'a Vec2> for &'a Vec2 {
        type Output = Vec2;
        fn sub(self, other: &Vec2) -> Vec2 {
            *self + -*other
        }
    }

    #[differentiable]
    impl Neg for Vec2 {
        type Output = Vec2;
        fn neg(self) -> Vec2 {
            self * -1.0
        }
    }

    #[differentiable]
    impl Mul<f64> for Vec2 {
        type Output = Vec2;
        fn mul(self, k: f64) -> Vec2 {
            Vec2 { x: self.x * k, y: self.y * k }
        }
    }

    #[differentiable]
    impl Mul<Vec2> for f64 {
        type Output = Vec2;
        fn mul(self, v: Vec2) -> Vec2 {
            v * self
        }
    }

    #[differentiable]
    impl Div<f64> for Vec2 {
        type Output = Vec2;
        fn div(self, k: f64) -> Vec2 {
            self * k.recip()
        }
    }

    #[differentiable]
    impl AddAssign for Vec2 {
        fn add_assign(&mut self, other: Vec2) {
            *self = *self + other;
        }
    }

    #[differentiable]
    impl Index<usize> for Vec2 {
        type Output = f64;
        fn index(&self, i: usize) -> &f64 {
            if i == 0 { &self.x } else { &self.y }
        }
    }

    #[differentiable]
    impl Sum for Vec2 {
        fn sum<I: Iterator<Item = Self>>(items: I) -> Self {
            items.fold(Self::default(), |a, b| a + b)
        }
    }

    #[differentiable]
    impl From<[f64; 2]> for Vec2 {
        fn from([x, y]: [f64; 2]) -> Self {
            Self { x, y }
        }
    }

    #[objective]
    fn cost(x: &[f64], target: &Vec2) -> f64 {
        let mut position = Vec2::default();
        let mut velocity = Vec2::from([x[0], x[1]]);
        for _ in 0..3 {
            velocity += GRAVITY * 0.01 + x[2] * *target / 50.0;
            position += 0.1 * velocity;
        }
        let centre: Vec2 = [position, *target, GRAVITY * x[2]].into_iter().sum();
        (&position - target).norm() * target.dot(velocity) + centre[1].powi(2) + target.max(&velocity).norm() + velocity.len()
    }
}

case! { tuple_structs_and_enums, at [0.7, 1.3], data (&Prior::Normal { mean: 1.0, sd: 2.0 });
    #[differentiable]
    #[derive(Clone, Copy, PartialEq, PartialOrd)]
    struct Metres(f64);

    #[differentiable]
    #[derive(Clone, PartialEq)]
    pub enum Prior {
        Flat,
        Laplace(f64, f64),
        Normal { mean: f64, sd: f64 },
        Sum(Box<Prior>, Box<Prior>),
    }

    #[differentiable]
    impl Prior {
        fn penalty(&self, Metres(x): Metres) -> f64 {
            match self {
                Self::Flat => 0.0,
                Prior::Laplace(centre, scale) => (x - centre).abs() / scale + scale.ln(),
                Prior::Normal { mean, sd } => 0.5 * ((x - mean) / sd).powi(2) + sd.ln(),
                Self::Sum(a, b) => a.penalty(Metres(x)) + b.penalty(Metres(x)),
            }
        }
    }

    #[objective]
    fn cost(x: &[f64], given: &Prior) -> f64 {
        let priors = [Prior::Flat, Prior::Laplace(0.1, x[1]), Prior::Normal { mean: x[0], sd: 0.5 }, given.clone()];
        let both = Prior::Sum(Box::new(priors[1].clone()), Box::new(Prior::Laplace(3.0, 1.0)));
        let (near, far) = (Metres(x[0] * x[1]), Metres(x[1] + 2.0));
        let widest = if near < far { far } else { Metres(0.0) };
        let spread = if let Prior::Laplace(_, scale) = priors[1] { scale } else { 1.0 };
        let informative = priors.iter().filter(|prior| **prior != Prior::Flat && !matches!(prior, Prior::Sum(..)));
        informative.map(|prior| prior.penalty(near)).sum::<f64>() * spread + both.penalty(widest) * widest.0
    }
}

case! { struct_that_borrows, at [0.2, 0.9, 0.4, 0.6], data (&TIMES[..3]);
    #[differentiable]
    #[derive(Clone, Copy)]
    struct Table<'a> {
        knots: &'a [f64],
        values: &'a [f64],
        weights: Option<&'a [f64]>,
        unit: &'static str,
    }

    #[differentiable]
    impl<'a> Table<'a> {
        fn new(knots: &'a [f64], values: &'a [f64]) -> Self {
            Table { knots, values, weights: None, unit: "m" }
        }

        fn at(&self, t: f64) -> f64 {
            let weight = self.weights.unwrap_or(&[]).first().copied().unwrap_or(self.unit.len() as f64);
            self.knots.iter().zip(self.values).map(|(k, v)| weight * v * (-(t - k).powi(2)).exp()).sum()
        }
    }

    #[differentiable]
    fn squared(table: &Table<'_>, t: f64) -> f64 {
        table.at(t).powi(2)
    }

    #[objective]
    fn cost(x: &[f64], knots: &[f64]) -> f64 {
        let fitted = Table::new(knots, &x[..3]);
        let fixed = Table { knots, values: knots, weights: Some(&[2.0]), unit: "km" };
        squared(&fitted, 0.3) + squared(&fixed, x[3]) + Table { weights: Some(&x[3..]), ..fixed }.at(x[0])
    }
}

case! { methods_on_parameters, at [1.2, 0.6], as |x| (&Peak { height: x[0], width: x[1] });
    #[derive(Parameters, Clone, Copy)]
    struct Peak {
        height: f64,
        width: f64,
    }

    #[differentiable]
    impl Peak {
        fn at(&self, t: f64) -> f64 {
            self.height / (1.0 + (t / self.width).powi(2))
        }

        fn area(self) -> f64 {
            std::f64::consts::PI * self.height * self.width
        }
    }

    #[objective]
    fn cost(peak: &Peak) -> f64 {
        TIMES.iter().map(|&t| peak.at(t)).sum::<f64>() * peak.area() + [*peak].iter().copied().map(Peak::area).sum::<f64>()
    }
}

case! { counter_that_is_data, at [0.4, 0.9];
    struct Counted {
        calls: u32,
    }

    #[differentiable]
    impl Counted {
        fn next(&mut self, x: f64) -> f64 {
            self.calls += 1;
            x.powi(self.calls as i32)
        }

        fn weigh(&mut self, x: f64) -> f64 {
            self.calls += 2;
            (x * f64::from(self.calls)).sin()
        }

        fn finish(self, x: f64) -> f64 {
            x.exp() / f64::from(self.calls)
        }
    }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let mut counted = Counted { calls: 1 };
        let first = counted.weigh(x[0]) * counted.next(x[1]);
        first + counted.finish(x[0] * x[1]) + Counted { calls: 0 }.weigh(x[1])
    }
}

case! { members_that_never_meet_a_variable, at [0.4, 0.9];
    use std::fmt;

    fn foreign(x: f64) -> f64 {
        x.to_bits() as f64
    }

    #[differentiable]
    struct Line {
        slope: f64,
        offset: f64,
    }

    #[differentiable]
    #[allow(dead_code, reason = "they only have to compile")]
    impl Line {
        fn load(path: &str, scale: f64) -> Result<Self, Box<dyn std::error::Error>> {
            let text = std::fs::read_to_string(path)?;
            let numbers: Vec<f64> = text.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
            Ok(Self { slope: numbers[0] * scale, offset: numbers[1] })
        }

        fn save(&self, path: &std::path::Path) -> std::io::Result<()> {
            std::fs::write(path, serde_json::json!([self.slope, self.offset]).to_string())
        }

        fn key(&self) -> (u64, f32, f64) {
            (self.slope.to_bits(), self.offset as f32, foreign(self.slope))
        }

        fn pause(&self) -> std::time::Duration {
            std::time::Duration::from_secs_f64(self.offset.abs() + self.unannotated())
        }

        fn at(&self, t: f64) -> f64 {
            assert!(!self.to_string().is_empty());
            self.slope * t + self.offset
        }
    }

    impl Line {
        fn unannotated(&self) -> f64 {
            self.slope
        }
    }

    #[differentiable]
    impl fmt::Display for Line {
        fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
            write!(f, "{} t + {}", self.slope, self.offset)
        }
    }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        Line { slope: x[0], offset: 1.0 }.at(x[1]).powi(2)
    }
}

case! { whole_module, at [1.1, 0.2, 0.7], data (&orbit::Survey::recent());
    #[differentiable]
    mod orbit {
        pub type Real = f64;
        pub type Position = [Real; 2];

        #[derive(Clone, Copy, PartialEq)]
        pub enum Frame {
            Sky,
            Plane,
        }

        #[derive(Debug)]
        pub enum OrbitError {
            Unbound(f64),
        }

        #[derive(Clone)]
        pub struct Orbit {
            pub axis: Real,
            pub eccentricity: Real,
        }

        pub struct Survey {
            pub sightings: Vec<(Frame, f64)>,
        }

        impl Survey {
            pub fn recent() -> Self {
                Self { sightings: vec![(Frame::Sky, 0.3), (Frame::Plane, 1.4)] }
            }
        }

        fn anomaly(mean: Real, e: Real) -> Real {
            (0..8).fold(mean, |a, _| a - (a - e * a.sin() - mean) / (1.0 - e * a.cos()))
        }

        impl Orbit {
            pub fn position(&self, mean: Real) -> Result<Position, OrbitError> {
                if self.eccentricity >= 1.0 {
                    return Err(OrbitError::Unbound(self.eccentricity));
                }
                let a = anomaly(mean, self.eccentricity);
                Ok([self.axis * (a.cos() - self.eccentricity), self.axis * a.sin()])
            }
        }

        pub fn misfit(orbit: &Orbit, phase: Real, survey: &Survey) -> Result<Real, OrbitError> {
            let mut total = 0.0;
            for (frame, t) in &survey.sightings {
                let [x, y] = orbit.position(phase + t)?;
                total += if *frame == Frame::Sky { x * x } else { Real::hypot(x, y) };
            }
            Ok(total)
        }
    }

    #[objective]
    fn cost(x: &[f64], survey: &orbit::Survey) -> f64 {
        let unbound = orbit::misfit(&orbit::Orbit { axis: x[0], eccentricity: x[0] }, 0.0, survey);
        let penalty = match unbound {
            Ok(value) => value,
            Err(orbit::OrbitError::Unbound(e)) if false => panic!("{e}"),
            Err(_) => x[0],
        };
        orbit::misfit(&orbit::Orbit { axis: x[0], eccentricity: x[1] }, x[2], survey).unwrap() + penalty
    }
}

case! { impl_in_another_module, at [0.4, 0.9];
    mod shapes {
        use super::*;

        #[differentiable]
        #[derive(Clone, Copy)]
        pub struct Disc {
            pub radius: f64,
        }
    }

    mod measures {
        use super::differentiable;
        use super::shapes::Disc;

        #[differentiable]
        impl Disc {
            pub fn area(&self) -> f64 {
                std::f64::consts::PI * self.radius.powi(2)
            }
        }

        #[differentiable]
        impl std::ops::Mul<f64> for Disc {
            type Output = Disc;
            fn mul(self, k: f64) -> Disc {
                Disc { radius: self.radius * k }
            }
        }
    }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        (shapes::Disc { radius: x[0] } * x[1]).area()
    }
}
