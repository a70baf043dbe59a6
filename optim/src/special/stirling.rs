//! Stirling's series for `ln Γ` and its derivatives, and the recurrence that reaches its range.

/// From here up, the first term left out of each series is below 1e-16 of the sum.
pub(super) const ASYMPTOTIC_FROM: f64 = 12.0;

/// The Bernoulli numbers B₂, B₄, ..., B₁₆.
const BERNOULLI: [f64; 8] = [
    1.0 / 6.0,
    -1.0 / 30.0,
    1.0 / 42.0,
    -1.0 / 30.0,
    5.0 / 66.0,
    -691.0 / 2730.0,
    7.0 / 6.0,
    -3617.0 / 510.0,
];

/// The sum of `Bₙ term(n)` over n = 2, 4, ..., 16, smallest first.
pub(super) fn bernoulli_sum(term: impl Fn(i32) -> f64) -> f64 {
    let orders = (0..BERNOULLI.len() as i32).map(|k| 2 * k + 2);
    orders.zip(BERNOULLI).rev().map(|(n, b)| b * term(n)).sum()
}

/// `ln Γ(x) - ((x - 1/2) ln x - x + ln √(2π))`, for `x` in the asymptotic range.
pub(super) fn stirling_remainder(x: f64) -> f64 {
    bernoulli_sum(|n| x.recip().powi(n - 1) / f64::from(n * (n - 1)))
}

/// `ln x - ψ(x)`, for `x` in the asymptotic range.
pub(super) fn digamma_remainder(x: f64) -> f64 {
    let inverse = x.recip();
    0.5 * inverse + bernoulli_sum(|n| inverse.powi(n) / f64::from(n))
}

/// The unit steps that take a non-negative argument into the asymptotic range.
pub(super) struct Climb {
    start: f64,
    steps: u8,
}

impl Climb {
    pub(super) fn starting_at(start: f64) -> Self {
        // The cast saturates: no steps for a large argument or for NaN.
        let steps = (ASYMPTOTIC_FROM - start).ceil() as u8;
        Self { start, steps }
    }

    /// Where the climb ends.
    pub(super) fn top(&self) -> f64 {
        self.start + f64::from(self.steps)
    }

    /// The sum of `term` over the arguments passed on the way, the top excluded.
    pub(super) fn sum(&self, term: impl Fn(f64) -> f64) -> f64 {
        (0..self.steps)
            .rev()
            .map(|k| term(self.start + f64::from(k)))
            .sum()
    }
}

/// `x⁻ⁿ - (x + step)⁻ⁿ`, without the cancellation of a small step.
fn power_drop(x: f64, step: f64, n: i32) -> f64 {
    let (near, far) = (x.recip(), (x + step).recip());
    let first_drop = near / (1.0 + x / step);
    let (cofactor, _) = (1..n).fold((1.0, far), |(sum, power), _| {
        (sum * near + power, power * far)
    });
    first_drop * cofactor
}

/// `ln Γ(x + step) - ln Γ(x)`, for `0 < step <= x`.
pub(super) fn ln_gamma_rise(x: f64, step: f64) -> f64 {
    let climb = Climb::starting_at(x);
    let top = climb.top();
    let leading = (top - 0.5) * (step / top).ln_1p() + step * ((top + step).ln() - 1.0);
    let remainder = stirling_remainder(top + step) - stirling_remainder(top);
    leading + remainder - climb.sum(|x| (step / x).ln_1p())
}

/// `ψ(x + step) - ψ(x)`, where both arguments are positive.
pub(super) fn digamma_rise(x: f64, step: f64) -> f64 {
    let climb = Climb::starting_at(x);
    digamma_rise_but_logarithm(&climb, step) + (step / climb.top()).ln_1p()
}

/// `digamma_rise(x, step) - ln(1 + step / x)`, without their cancellation.
pub(super) fn digamma_remainder_drop(x: f64, step: f64) -> f64 {
    let climb = Climb::starting_at(x);
    let logarithm_drop = (f64::from(climb.steps) / x / (1.0 + climb.top() / step)).ln_1p();
    digamma_rise_but_logarithm(&climb, step) - logarithm_drop
}

/// The rise of ψ from the start of `climb`, less that of the logarithm from its top.
fn digamma_rise_but_logarithm(climb: &Climb, step: f64) -> f64 {
    let drop = |n| power_drop(climb.top(), step, n);
    let tail = 0.5 * drop(1) + bernoulli_sum(|n| drop(n) / f64::from(n));
    tail + climb.sum(|x| power_drop(x, step, 1))
}

/// `ψ'(x) - ψ'(x + step)`, where both arguments are positive.
pub(super) fn trigamma_drop(x: f64, step: f64) -> f64 {
    let climb = Climb::starting_at(x);
    let drop = |n| power_drop(climb.top(), step, n);
    let tail = drop(1) + 0.5 * drop(2) + bernoulli_sum(|n| drop(n + 1));
    tail + climb.sum(|x| power_drop(x, step, 2))
}
