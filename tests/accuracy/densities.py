"""Writes densities.csv beside itself, in the form of reference.csv. Needs mpmath and SciPy.

Each density is its textbook formula, and SciPy confirms the parametrisation. Rows next to a zero
are kept, because next to a mode is where the large terms cancel.
"""

import math
from functools import cache
from itertools import product

import mpmath as mp
from scipy import stats

from reference import rows, write_beside

ln, ln_gamma = mp.log, cache(mp.loggamma)


def ln_power(base, exponent):
    """A power of 0 is 1 on both sides of a base of 0, so differences can straddle that edge."""
    return 0 if exponent == 0 else exponent * ln(base)


def normal(x, mean, sd):
    return -(((x - mean) / sd) ** 2) / 2 - ln(sd * mp.sqrt(2 * mp.pi))


def logistic(x, location, scale):
    return -ln(4 * scale * mp.cosh((x - location) / (2 * scale)) ** 2)


def cauchy(x, location, scale):
    return ln(scale / mp.pi / (scale**2 + (x - location) ** 2))


def student_t(x, location, scale, freedom):
    peak = ln_gamma((freedom + 1) / 2) - ln_gamma(freedom / 2) - ln(scale * mp.sqrt(freedom * mp.pi))
    return peak - (freedom + 1) / 2 * ln(1 + ((x - location) / scale) ** 2 / freedom)


def gamma(x, shape, rate):
    return shape * ln(rate) + ln_power(x, shape - 1) - rate * x - ln_gamma(shape)


def beta(x, a, b):
    return ln_power(x, a - 1) + ln_power(1 - x, b - 1) + ln_gamma(a + b) - ln_gamma(a) - ln_gamma(b)


def weibull(x, shape, scale):
    return ln(shape / scale) + ln_power(x / scale, shape - 1) - (x / scale) ** shape


# Counts are rounded, because they have no slope.
def poisson(k, rate):
    k = mp.nint(k)
    return ln_power(rate, k) - rate - ln_gamma(k + 1)


def binomial(k, trials, p):
    k, trials = mp.nint(k), mp.nint(trials)
    ways = ln_gamma(trials + 1) - ln_gamma(k + 1) - ln_gamma(trials - k + 1)
    return ways + ln_power(p, k) + ln_power(1 - p, trials - k)


def negative_binomial(k, successes, p):
    k = mp.nint(k)
    ways = ln_gamma(k + successes) - ln_gamma(k + 1) - ln_gamma(successes)
    return ways + successes * ln(p) + ln_power(1 - p, k)


def around(mean, sd):
    return [mean + z * sd for z in (-2.7, 0.31, 1.9)]


def located(distances):
    frames = [(0.0, 1.3), (-4.1, 0.07), (0.0, 1e-30), (2e20, 3e21)]
    return [(centre + z * scale, centre, scale) for centre, scale in frames for z in distances]


def gamma_points(shape, rate):
    mean = shape / rate
    bulk = around(mean, math.sqrt(shape) / rate)
    return [x for x in bulk + [mean * m for m in (1e-40, 0.6, 1.27, 1e30)] if x > 0]


def beta_points(a, b):
    bulk = around(a / (a + b), math.sqrt(a * b / (a + b + 1)) / (a + b))
    return [x for x in bulk + [1e-60, 0.37, 1 - 1e-12] if 0 < x < 1]


def counts(mean, variance, most=math.inf):
    bulk = [round(k) for k in around(mean, math.sqrt(variance))]
    return sorted({float(k) for k in bulk + [0, 1, 7, 40, most] if 0 <= k <= most and k < math.inf})


DISTANCES = [0.0, 1e-9, -0.3, 1.7, -6.1, 41.0, -650.0, 1e8]
SHAPES = [1e-9, 0.3, 1.0, 2.6, 11.5, 12.5, 470.0, 3.1e7, 2.3e14]
PROBABILITIES = [1e-200, 3e-13, 0.013, 0.43, 0.91, 1 - 1e-11]
FREEDOMS = [1e-8, 0.4, 1.0, 4.3, 23.5, 24.5, 900.0, 1e7, 1e15, 1e60]

FUNCTIONS = {
    "normal": (normal, located(DISTANCES) + [(1.5e154, 0.0, 1.0)]),
    "lognormal": (
        lambda x, mean, sd: normal(ln(x), mean, sd) - ln(x),
        [*product([1e-100, 0.02, 1.0, 3.3, 1e100], [-7.0, 0.4], [1e-6, 0.7, 50.0])],
    ),
    "laplace": (
        lambda x, location, scale: -abs(x - location) / scale - ln(2 * scale),
        located(DISTANCES[1:] + [1e200]),
    ),
    "logistic": (logistic, located(DISTANCES[:-2] + [1e8]) + [(-700.0, 0.0, 1.0), (1e200, 0.0, 1.3)]),
    "cauchy": (cauchy, located(DISTANCES + [1e60]) + [(1e300, 0.0, 1e-100)]),
    "student_t": (
        student_t,
        [(-4.1 + 0.7 * z, -4.1, 0.7, n) for z, n in product(DISTANCES + [1e40], FREEDOMS)]
        + [(*point, 4.3) for point in located([-0.3, 41.0])]
        + [(1e300, 0.0, 1e-100, 3.0)],
    ),
    "exponential": (
        lambda x, rate: ln(rate) - rate * x,
        [*product([0.0, 1e-100, 0.3, 47.0, 1e100], [1e-100, 0.02, 1.9, 1e100])],
    ),
    "gamma": (
        gamma,
        [(x, a, rate) for a, rate in product(SHAPES, [1e-20, 1.7, 3e9]) for x in gamma_points(a, rate)]
        + [(1e-140, 30.0, 1e-140), (1e140, 30.0, 1e140)],
    ),
    "chi_squared": (
        lambda x, freedom: gamma(x, freedom / 2, mp.mpf(0.5)),
        [(x, 2 * a) for a in SHAPES for x in gamma_points(a, 0.5)],
    ),
    "beta": (
        beta,
        [(x, a, b) for a, b in product(SHAPES, [1e-6, 1.0, 3.4, 17.3, 5.9e9]) for x in beta_points(a, b)],
    ),
    "weibull": (
        weibull,
        [
            (scale * power ** (1 / shape), shape, scale)
            for shape, scale in product([0.2, 1.0, 1.8, 35.0, 2e7], [1e-20, 2.3, 4e11])
            for power in (1e-15, 0.04, 1 + 1e-7, 3.7, 1e12)
        ]
        + [(1e150, 0.01, 1e-140), (1e-150, 0.01, 1e200)],
    ),
    "poisson": (
        poisson,
        [(k, m) for m in [1e-100, 0.02, 3.3, 11.7, 470.3, 3.1e7, 2.3e14] for k in counts(m, m)]
        + [(0.0, 0.0), (3.0, 1e100), (1e200, 3.3)],
    ),
    "binomial": (
        binomial,
        [
            (k, n, p)
            for n, p in product([0.0, 1.0, 9.0, 60.0, 3.1e7, 2.3e14], PROBABILITIES)
            for k in counts(n * p, n * p * (1 - p), n)
        ]
        + [(0.0, 9.0, 0.0), (9.0, 9.0, 1.0), (0.0, 0.0, 0.0), (0.0, 0.0, 1.0)],
    ),
    "bernoulli": (
        lambda k, p: binomial(k, 1, p),
        [*product([0.0, 1.0], PROBABILITIES + [1e-100]), (0.0, 0.0), (1.0, 1.0)],
    ),
    "negative_binomial": (
        negative_binomial,
        [
            (k, r, p)
            for r, p in product([1e-9, 0.3, 2.6, 12.5, 470.0, 2.3e12], PROBABILITIES[1:])
            for k in counts(r * (1 - p) / p, r * (1 - p) / p**2)
        ]
        + [(0.0, 2.6, 1.0), (0.0, 470.0, 1.0)],
    ),
    # With a shape held at 1, the density is smooth up to the edge of its support.
    "gamma_of_shape_1": (lambda x, rate: gamma(x, 1, rate), [(0.0, 1.7)]),
    "chi_squared_of_2": (lambda x: gamma(x, 1, mp.mpf(0.5)), [0.0]),
    "weibull_of_shape_1": (lambda x, scale: weibull(x, 1, scale), [(0.0, 2.3)]),
    "beta_of_a_1": (lambda x, b: beta(x, 1, b), [(0.0, 1.0), (0.0, 3.4), (0.0, 470.0)]),
    "beta_of_b_1": (lambda x, a: beta(x, a, 1), [(1.0, 1.0), (1.0, 3.4), (1.0, 470.0)]),
    # The derivatives in an observation this small overflow; those in the parameters must not.
    **{
        f"{f.__name__}_at_{label}": (lambda a, b, f=f, x=x: f(mp.mpf(x), a, b), [(0.02, 2.3), (30.0, 0.7)])
        for f in (gamma, beta, weibull)
        for label, x in (("tiny", 1e-300), ("subnormal", 1e-320))
    },
    "student_t_of_infinity": (normal, located([-0.3, 41.0])),
}

SCIPY = {
    ("normal", 0.3, 1.1, 2.3): stats.norm(1.1, 2.3).logpdf,
    ("lognormal", 0.3, 1.1, 2.3): stats.lognorm(2.3, scale=math.exp(1.1)).logpdf,
    ("laplace", 0.3, 1.1, 2.3): stats.laplace(1.1, 2.3).logpdf,
    ("logistic", 0.3, 1.1, 2.3): stats.logistic(1.1, 2.3).logpdf,
    ("cauchy", 0.3, 1.1, 2.3): stats.cauchy(1.1, 2.3).logpdf,
    ("student_t", 0.3, 1.1, 2.3, 4.7): stats.t(4.7, 1.1, 2.3).logpdf,
    ("exponential", 0.3, 2.3): stats.expon(scale=1 / 2.3).logpdf,
    ("gamma", 0.3, 1.1, 2.3): stats.gamma(1.1, scale=1 / 2.3).logpdf,
    ("chi_squared", 0.3, 4.7): stats.chi2(4.7).logpdf,
    ("beta", 0.3, 1.1, 2.3): stats.beta(1.1, 2.3).logpdf,
    ("weibull", 0.3, 1.1, 2.3): stats.weibull_min(1.1, scale=2.3).logpdf,
    ("poisson", 3, 2.3): stats.poisson(2.3).logpmf,
    ("binomial", 3, 8, 0.3): stats.binom(8, 0.3).logpmf,
    ("bernoulli", 1, 0.3): stats.bernoulli(0.3).logpmf,
    ("negative_binomial", 3, 4.7, 0.3): stats.nbinom(4.7, 0.3).logpmf,
}

if __name__ == "__main__":
    for (name, *point), theirs in SCIPY.items():
        formula, _ = FUNCTIONS[name]
        assert math.isclose(formula(*map(mp.mpf, point)), theirs(point[0]), rel_tol=1e-12), name
    write_beside(__file__, rows(FUNCTIONS, skip_zeros=False))
