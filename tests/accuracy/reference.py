"""Writes reference.csv beside itself. Needs mpmath.

Derivatives are central differences of mpmath's values at very high precision, so no formula is
shared with the code under test. A row holds the name, the arguments, the value, the gradient and
the upper triangle of the Hessian.
"""

import math
import sys
from itertools import combinations_with_replacement, product
from pathlib import Path

import mpmath as mp

# A second difference must resolve 1e-308 beside 1e308, after division by a squared step of 1e-380.
mp.mp.dps = 1200
STEP = mp.mpf("1e-40")
# Below this a difference is noise or underflows outright, and the right f64 is zero.
ZERO = mp.mpf("1e-400")
# A result counts as next to a zero if it changes sign within this distance (relative, below 1).
ZERO_MARGIN = mp.mpf("0.02")


def both_signs(points):
    return sorted({sign * x for x in points for sign in (-1, 1)})


TINY = [1e-150, 1e-100, 1e-40, 3e-17, 2e-9, 7e-6, 1e-3]
MODERATE = [0.03, 0.11, 0.3, 0.49, 0.75, 0.93, 1.1, 1.7, 2.2, 2.9, 3.6, 5.1, 7.4, 11.3, 19.7]
HUGE = [47.0, 310.5, 1.3e4, 2.7e8, 1.1e16, 3e40, 1e100, 1e150]
ULPS = [2.0**-52, 1e-12, 1e-8, 1e-5, 1e-3]
POSITIVE = TINY + MODERATE + HUGE + [1e-75, 1e-12, 0.6, 1.3, 4.4, 90.0, 1e6, 1e25, 1e75]
CORE = [1e-100, 3e-17, 2e-9, 1e-3, 0.11, 0.49, 0.93, 1.1, 1.7, 2.9, 3.6, 5.1, 7.4, 11.3, 19.7]
WHOLE_LINE = both_signs(CORE + [310.5, 2.7e8, 1.1e16, 1e100, 1e150])
CENTRED = [0.0] + WHOLE_LINE + [1e300]
EXPONENTIAL = both_signs([0.0] + CORE + [37.3, 90.0, 310.5, 500.1, 707.7])
UNIT = both_signs([0.0] + TINY + MODERATE[:6] + [0.6, 0.85] + [1 - d for d in ULPS])
BELL = both_signs([0.0] + CORE + [2.2, 9.1, 15.3, 23.9, 26.3])
NORMAL = both_signs([0.0] + CORE + [3.0, 15.3, 26.3, 33.3, 37.4])
NEAR_POLES = [-1e-100, -1e-9, -1 + 1e-13, -1 - 1e-7, -2 + 1e-3, -7 - 1e-11, -100 + 1e-9]
GAMMA = [1e-100] + TINY[2:] + MODERATE + NEAR_POLES + [-0.3, -0.85, -1.3, -4.4, -20.1, -150.6]
LARGE_GAMMA = GAMMA + HUGE + [12.0, -1000.3, -1e9 - 0.125]
SIZES = [1e-70, 3e-9, 0.3, 1.7, 23.0, 4e11, 1e70]
SIGNED_PAIRS = [
    (x * (-1) ** k, 1.3 * y * (-1) ** (k // 2)) for k, (x, y) in enumerate(product(SIZES, SIZES))
]


def normal_cdf(x):
    return mp.erfc(-x / mp.sqrt(2)) / 2


def ln_normal_cdf(x):
    return mp.log(normal_cdf(x)) if x < 0 else mp.log1p(-normal_cdf(-x))


FUNCTIONS = {
    "recip": (lambda x: 1 / x, WHOLE_LINE),
    "sqrt": (mp.sqrt, POSITIVE + [1e-200, 1e200]),
    "cbrt": (lambda x: mp.sign(x) * mp.cbrt(abs(x)), WHOLE_LINE + [1e-180, 1e180]),
    "exp": (mp.exp, EXPONENTIAL),
    "exp2": (lambda x: 2**x, EXPONENTIAL + [-1019.5, 1023.5]),
    "exp_m1": (mp.expm1, EXPONENTIAL),
    "ln": (mp.log, POSITIVE),
    "log2": (lambda x: mp.log(x, 2), POSITIVE),
    "log10": (mp.log10, POSITIVE),
    "ln_1p": (mp.log1p, TINY + MODERATE + HUGE + [0.0, -1e-17, -1e-6, -0.4] + [d - 1 for d in ULPS]),
    "sin": (mp.sin, CENTRED),
    "cos": (mp.cos, CENTRED),
    "tan": (mp.tan, CENTRED + [math.pi / 2, 1.5707, -4.712389]),
    "asin": (mp.asin, UNIT),
    "acos": (mp.acos, UNIT),
    "atan": (mp.atan, CENTRED + [1e80, -1e90]),
    "sinh": (mp.sinh, EXPONENTIAL + [710.3]),
    "cosh": (mp.cosh, EXPONENTIAL + [-710.3]),
    "tanh": (mp.tanh, EXPONENTIAL + [-353.0, 353.0]),
    "asinh": (mp.asinh, CENTRED),
    "acosh": (mp.acosh, [1 + x for x in ULPS + MODERATE + HUGE]),
    "atanh": (mp.atanh, UNIT),
    **{
        f"powi_{n}".replace("-", "minus_"): (
            lambda x, n=n: x**n,
            both_signs([1e-60, 1e-20, 1e-3, 0.49, 1.1, 19.7, 2.7e8, 1e20, 1e60]),
        )
        for n in (-7, -2, -1, 2, 3, 12)
    },
    "powf": (
        lambda x, y: x**y,
        [*product([1e-30, 1e-4, 0.3, 1.7, 23.0, 1e30], [-7.3, -0.5, 1e-9, 0.5, 1 + 1e-9, 2.0, 6.1])]
        + [(1e-100, 2.5), (1e100, 2.9), (1.1, 5000.5), (0.9, 4000.0), (1e-200, 1.3), (1e120, 0.1)],
    ),
    "log": (mp.log, [(x, 1.3 * y) for x, y in product(SIZES, SIZES)]),
    "hypot": (mp.hypot, SIGNED_PAIRS + [(3e200, 4e200), (3e-200, -4e-200)]),
    "atan2": (mp.atan2, SIGNED_PAIRS + [(3e150, 4e150), (-3e-150, -4e-150)]),
    "divide": (lambda x, y: x / y, SIGNED_PAIRS + [(1e300, 1e150), (1e-300, 1e-150)]),
    "ln_gamma": (lambda x: mp.re(mp.loggamma(x)), LARGE_GAMMA + [1e300]),
    "gamma": (mp.gamma, GAMMA + [47.0, 99.9, 143.3, 170.6, -169.7]),
    "digamma": (mp.digamma, LARGE_GAMMA),
    "ln_beta": (
        lambda a, b: mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b),
        [(a, 1.3 * b) for a, b in product(SIZES, SIZES)] + [(11.9, 12.1), (12.0, 12.0), (1e150, 2.0)],
    ),
    "erf": (mp.erf, BELL),
    "erfc": (mp.erfc, BELL),
    "normal_cdf": (normal_cdf, NORMAL),
    "ln_normal_cdf": (ln_normal_cdf, NORMAL + [-x for x in HUGE]),
    "logistic": (lambda x: 1 / (1 + mp.exp(-x)), EXPONENTIAL),
    "softplus": (lambda x: mp.log1p(mp.exp(x)), EXPONENTIAL),
    "xlogy": (lambda x, y: x * mp.log(y), [(x, abs(y)) for x, y in SIGNED_PAIRS]),
    "sinc": (mp.sinc, CENTRED),
    "bessel_j0": (lambda x: mp.besselj(0, x), CENTRED),
    "bessel_j1": (lambda x: mp.besselj(1, x), CENTRED),
}


def moved(point, *moves):
    point = list(point)
    for axis, distance in moves:
        point[axis] += distance
    return point


def scale(x):
    return min(abs(x), 1) or 1


def results(f, point):
    """The value, the gradient and the upper triangle of the Hessian."""
    axes = range(len(point))
    h = [STEP * scale(x) for x in point]
    value = f(*point)
    ahead, behind = ([f(*moved(point, (i, s * h[i]))) for i in axes] for s in (1, -1))

    def second(i, j):
        if i == j:
            return (ahead[i] - 2 * value + behind[i]) / h[i] ** 2
        corners = product((1, -1), repeat=2)
        total = sum(s * t * f(*moved(point, (i, s * h[i]), (j, t * h[j]))) for s, t in corners)
        return total / (4 * h[i] * h[j])

    found = [value] + [(ahead[i] - behind[i]) / (2 * h[i]) for i in axes]
    found += [second(i, j) for i, j in combinations_with_replacement(axes, 2)]
    return [0 if abs(r) < ZERO else r for r in found]


def next_to_a_zero(f, point, here):
    for axis, x in enumerate(point):
        if x == 0:
            continue
        sides = (results(f, moved(point, (axis, s * ZERO_MARGIN * scale(x)))) for s in (1, -1))
        for middle, left, right in zip(here, *sides):
            in_domain = mp.im(left) == 0 and mp.im(right) == 0
            # Across a pole the sign changes too, but the middle is the largest.
            if in_domain and mp.re(left * right) < 0 and abs(middle) < max(abs(left), abs(right)):
                return True
    return False


def rows(functions, skip_zeros=True):
    for name, (f, points) in functions.items():
        for point in points:
            arguments = point if isinstance(point, tuple) else (point,)
            exact = [mp.mpf(x) for x in arguments]
            found = results(f, exact)
            normal = all(r == 0 or sys.float_info.min <= abs(r) <= sys.float_info.max for r in found)
            if normal and not (skip_zeros and next_to_a_zero(f, exact, found)):
                yield ",".join([name] + [repr(float(x)) for x in (*arguments, *found)])


def write_beside(script, lines):
    Path(script).with_suffix(".csv").write_text("".join(line + "\n" for line in lines))


if __name__ == "__main__":
    write_beside(__file__, rows(FUNCTIONS))
