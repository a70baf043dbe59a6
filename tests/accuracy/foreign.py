"""Writes foreign.csv beside itself, in the form of reference.csv. Needs mpmath."""

from itertools import product

import mpmath as mp

from reference import FUNCTIONS as OWN, both_signs, rows, write_beside

LINE = both_signs([1e-9, 0.3, 1.7, 5.1, 19.7])
POSITIVE = [1e-30, 1e-3, 0.3, 1.7, 5.1, 19.7, 310.5, 2.7e8]
UNIT = both_signs([1e-9, 0.11, 0.49, 0.93])
GAMMA = [1e-9, 0.3, 2.9, 19.7, 143.3, -1e-9, -0.3, -1.3, -4.4, -20.1]
PAIRS = [*product([-7.4, -0.3, 1.7, 23.0], [-2.9, 0.49, 5.1])]
SHAPES = [*product([3e-9, 0.3, 1.7, 23.0], [0.49, 5.1, 310.5])]
STEPS = both_signs([0.3, 0.7, 2.2, 19.7])


def inverse(f, guess):
    def solve(x):
        # Near the root first, because the guesses are rough and full precision is slow.
        with mp.workdps(60):
            near = mp.findroot(lambda y: f(y) - x, (guess(x), guess(x) * 1.001), verify=False)
        return mp.findroot(lambda y: f(y) - x, (near, near * (1 + mp.mpf("1e-50"))), verify=False)

    return solve


def erfc_inv(x):
    if x > 1e-3:
        return mp.erfinv(1 - x)
    return inverse(lambda y: mp.log(mp.erfc(y)), lambda ln_x: mp.sqrt(-ln_x))(mp.log(x))


def inv_digamma(x):
    ln_inverse = inverse(lambda t: mp.digamma(mp.exp(t)), lambda x: -mp.log(1 - x) if x < 0 else x + 0.3)
    return mp.exp(ln_inverse(x))


def trunc(x):
    return mp.sign(x) * mp.floor(abs(x))


LIBM = {
    **{name: (getattr(mp, name), LINE) for name in "sin cos tan atan sinh cosh tanh asinh".split()},
    **{name: (getattr(mp, name), LINE) for name in "exp expm1 fabs erf erfc".split()},
    **{name: (getattr(mp, name), UNIT) for name in "asin acos atanh log1p".split()},
    **{name: (getattr(mp, name), POSITIVE) for name in "log log10 sqrt".split()},
    "acosh": (mp.acosh, [1.1, 1.7, 19.7, 2.7e8]),
    "exp2": (lambda x: 2**x, LINE),
    "exp10": (lambda x: 10**x, LINE + [-300.3, 300.3]),
    "log2": (lambda x: mp.log(x, 2), POSITIVE),
    "cbrt": (OWN["cbrt"][0], LINE),
    "floor": (mp.floor, STEPS),
    "ceil": (mp.ceil, STEPS),
    "trunc": (trunc, STEPS),
    **{name: (mp.nint, STEPS) for name in "round roundeven rint".split()},
    "atan2": (mp.atan2, PAIRS),
    "hypot": (mp.hypot, PAIRS),
    "pow": (mp.power, [(abs(x), y) for x, y in PAIRS]),
    "pow_3": (lambda x: x**3, LINE),
    **{name: (max, PAIRS) for name in "fmax fmaximum fmaximum_num".split()},
    **{name: (min, PAIRS) for name in "fmin fminimum fminimum_num".split()},
    "fdim": (lambda x, y: max(x - y, 0), PAIRS),
    "copysign": (lambda x, y: abs(x) * mp.sign(y), PAIRS),
    "fmod": (lambda x, y: x - y * trunc(x / y), PAIRS),
    "remainder": (lambda x, y: x - y * mp.nint(x / y), PAIRS),
    # One unit in the last place is far below the tolerance.
    "nextafter": (lambda x, y: x, PAIRS),
    "fma": (lambda x, y, z: x * y + z, [(x, y, 1.1) for x, y in PAIRS]),
    "ldexp": (lambda x: x * 2**5, LINE),
    "scalbn": (lambda x: x / 2**900, LINE),
    "lgamma": (OWN["ln_gamma"][0], GAMMA),
    "tgamma": (mp.gamma, GAMMA),
    "j0": (lambda x: mp.besselj(0, x), LINE),
    "j1": (lambda x: mp.besselj(1, x), LINE),
    "jn": (lambda x: mp.besselj(5, x), LINE + [310.5]),
    "jn_minus_2": (lambda x: mp.besselj(-2, x), LINE + [0.0]),
    "y0": (lambda x: mp.bessely(0, x), POSITIVE),
    "y1": (lambda x: mp.bessely(1, x), POSITIVE),
    "yn": (lambda x: mp.bessely(4, x), POSITIVE),
}

STATRS = {
    "erf": (mp.erf, LINE),
    "erfc": (mp.erfc, LINE),
    "erf_inv": (mp.erfinv, UNIT + both_signs([0.0, 1e-100, 0.5, 0.51, 0.999, 1 - 1e-9, 1 - 2.0**-53])),
    "erfc_inv": (erfc_inv, [1e-150, 1e-40, 1e-9, 0.004, 0.11, 0.49, 0.5, 1 - 1e-9, 1.3, 1.7, 2 - 1e-12]),
    "gamma": (mp.gamma, GAMMA),
    # statrs gives NaN where the gamma function is negative.
    "ln_gamma": (OWN["ln_gamma"][0], [x for x in GAMMA if mp.gamma(x) > 0]),
    "digamma": (mp.digamma, GAMMA),
    "inv_digamma": (inv_digamma, LINE + [-1e90, -2e9, -9e8, -310.5, -2.3, -2.2, 20.3, 500.1]),
    # The mixed derivative is documented to lose digits for a tiny argument.
    "beta": (mp.beta, [(max(a, 0.03), b) for a, b in SHAPES]),
    "ln_beta": (OWN["ln_beta"][0], SHAPES),
    "logistic": (OWN["logistic"][0], LINE),
    "logit": (lambda p: mp.log(p / (1 - p)), [1e-100, 0.11, 0.34, 0.5 - 1e-9, 0.59, 0.93, 1 - 1e-12]),
    "gen_harmonic": (lambda m: sum(mp.mpf(k) ** -m for k in range(1, 21)), LINE),
    "polynomial": (lambda z, a, b: a + b * z + 3 * z**2, [(z, 1.1, b) for z, b in PAIRS]),
}

if __name__ == "__main__":
    crates = {"libm": LIBM, "statrs": STATRS}
    functions = {f"{crate}_{name}": f for crate in crates for name, f in crates[crate].items()}
    write_beside(__file__, rows(functions, skip_zeros=False))
