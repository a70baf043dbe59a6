#!/usr/bin/env python3
"""The objectives of `benches/run models` in JAX, which that benchmark starts and questions.

Prints JAX's version, or nothing if there is no JAX. Then, for each line of JSON with a model's
name, point and data, it prints the least time of the jitted value and gradient, and both of them.
Everything is in float64, on one core.
"""

import json
import os
import sys
import time

# The libraries size their thread pools as they load.
os.environ["JAX_PLATFORMS"] = "cpu"
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

try:
    import jax
except ModuleNotFoundError:
    sys.exit()

import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.nn import logsumexp, sigmoid
from jax.scipy.linalg import cho_solve

jax.config.update("jax_enable_x64", True)
# Handing each call to another thread would only add to its time.
jax.config.update("jax_cpu_enable_async_dispatch", False)

FEWEST_CALLS = 10


def poisson(beta, design, counts):
    eta = design @ beta
    return jnp.exp(eta).sum() - counts @ eta


def factorisation(x, target, rank, penalty):
    m, n = target.shape
    left = x[: m * rank].reshape(rank, m).T
    right = x[m * rank :].reshape(n, rank).T
    return 0.5 * jnp.sum((left @ right - target) ** 2) + 0.5 * penalty * (x @ x)


def gaussian_process(x, inputs, outputs):
    scaled = inputs / jnp.exp(x[:-2])
    distances = jnp.sum((scaled[:, None] - scaled[None]) ** 2, axis=-1)
    noise = jnp.exp(2 * x[-1]) * jnp.eye(len(outputs))
    factor = jnp.linalg.cholesky(jnp.exp(2 * x[-2] - 0.5 * distances) + noise)
    return 0.5 * outputs @ cho_solve((factor, True), outputs) + jnp.log(jnp.diag(factor)).sum()


def stencil(initial, observed, steps, diffusion, growth, penalty, background):
    def step(u, _):
        inner = u[1:-1]
        change = diffusion * (u[:-2] - 2 * inner + u[2:]) + growth * inner * (1 - inner)
        return u + jnp.pad(change, 1), None

    last, _ = lax.scan(step, initial, length=steps)
    return 0.5 * jnp.sum((last - observed) ** 2 + penalty * (initial - background) ** 2)


def ridge(weights, rows, targets, penalty):
    return jnp.sum((rows @ weights - targets) ** 2) + penalty * (weights @ weights)


def springs(x, ends, rests, tethered, anchors, tether_rests, weight):
    def energy(spans, rests):
        return 0.5 * jnp.sum((jnp.linalg.norm(spans, axis=1) - rests) ** 2)

    nodes = x.reshape(-1, 2)
    inner = energy(nodes[ends[:, 1]] - nodes[ends[:, 0]], rests)
    return inner + energy(nodes[tethered] - anchors, tether_rests) + weight * nodes[:, 1].sum()


def mixture(x, samples):
    logits, means, ln_sigmas = x.reshape(-1, 3).T
    sigmas = jnp.exp(ln_sigmas)
    z = (samples[:, None] - means) / sigmas
    densities = jnp.exp(-0.5 * z**2) / (sigmas * np.sqrt(2 * np.pi))
    return -jnp.log(densities @ jax.nn.softmax(logits)).sum()


def network(x, inputs, targets, units, decay):
    size = units * inputs.shape[1]
    weights, biases, output, offset = jnp.split(x, [size, size + units, size + 2 * units])
    predictions = jnp.tanh(inputs @ weights.reshape(units, -1).T + biases) @ output + offset
    return 0.5 * (jnp.sum((predictions - targets) ** 2) + decay * (x @ x))


def garch(x, returns, first_variance):
    omega, alpha, beta = jnp.exp(x[1]), sigmoid(x[2]), sigmoid(x[3])
    squares = (returns - x[0]) ** 2

    def step(variance, square):
        return omega + alpha * square + beta * variance, variance

    _, variances = lax.scan(step, first_variance, squares)
    return 0.5 * jnp.sum(jnp.log(variances) + squares / variances)


def softmax(x, features, labels, penalty):
    scores = features @ x.reshape(features.shape[1], -1)
    observed = jnp.take_along_axis(scores, labels[:, None], axis=1)
    return jnp.log(jnp.exp(scores).sum(axis=1)).sum() - observed.sum() + 0.5 * penalty * (x @ x)


def least_squares(x, points):
    t = jnp.linspace(-1, 1, points)
    return 0.5 * jnp.sum((jnp.sign(t) - jnp.polyval(x[::-1], t)) ** 2)


def ode(x, steps, duration):
    h = duration / steps

    def rates(y):
        return x * jnp.concatenate([jnp.ones(1), y[:-1]])

    def step(y, _):
        k1 = rates(y)
        k2 = rates(y + h / 2 * k1)
        k3 = rates(y + h / 2 * k2)
        k4 = rates(y + h * k3)
        return y + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4), None

    return lax.scan(step, jnp.zeros_like(x), length=steps)[0][-1]


def determinant(x, order):
    """Expands all the minors of one size at once. Unrolled, the recursion is too long to compile."""

    def minors(rows, columns):
        count, size = columns.shape
        if size == 1:
            return rows[0][columns[:, 0]]
        others = np.stack([np.delete(columns, j, axis=1) for j in range(size)], axis=1)
        smaller = minors(rows[1:], others.reshape(-1, size - 1)).reshape(count, size)
        return (rows[0][columns] * smaller) @ (-1.0) ** np.arange(size)

    return minors(x.reshape(order, order), np.arange(order)[None])[0]


def gmm(x, points, gamma, freedom):
    count, d = points.shape
    packed = x.reshape(-1, 1 + 2 * d + d * (d - 1) // 2)
    logits = packed[:, 0]
    means, ln_diagonals, below = jnp.split(packed[:, 1:], [d, 2 * d], axis=1)
    factors = jax.vmap(jnp.diag)(jnp.exp(ln_diagonals))
    rows, columns = np.tril_indices(d, -1)
    factors = factors.at[:, rows, columns].set(below)
    whitened = jnp.einsum("kij,knj->kni", factors, points - means[:, None])
    scores = (logits + ln_diagonals.sum(axis=1))[:, None] - 0.5 * jnp.sum(whitened**2, axis=2)
    prior = 0.5 * gamma**2 * jnp.sum(factors**2) - freedom * ln_diagonals.sum()
    return count * logsumexp(logits) - logsumexp(scores, axis=0).sum() + prior


def lstm(x, text, layers):
    bits = text.shape[1]
    cells = x[: -3 * bits].reshape(layers, bits, 4, 2).transpose(0, 3, 2, 1)
    input_weights, output_weights, output_biases = x[-3 * bits :].reshape(3, bits)

    def step(states, signal):
        updated = []
        for (weights, biases), (hidden, memory) in zip(cells, states):
            forget, admit, emit, change = weights * jnp.stack([signal, hidden] * 2) + biases
            memory = memory * sigmoid(forget) + sigmoid(admit) * jnp.tanh(change)
            signal = sigmoid(emit) * jnp.tanh(memory)
            updated.append((signal, memory))
        return updated, signal

    zero = jnp.zeros(bits)
    _, signals = lax.scan(step, [(zero, zero)] * layers, text[:-1] * input_weights)
    scores = signals * output_weights + output_biases
    normalisers = jnp.log(2 + jnp.exp(scores).sum(axis=1, keepdims=True))
    return -jnp.mean(text[1:] * (scores - normalisers))


MODELS = {
    "Poisson regression": poisson,
    "matrix factorisation": factorisation,
    "Gaussian process": gaussian_process,
    "stencil": stencil,
    "ridge regression": ridge,
    "springs": springs,
    "Gaussian mixture": mixture,
    "neural network": network,
    "GARCH": garch,
    "softmax regression": softmax,
    "GradBench llsq": least_squares,
    "GradBench lse": logsumexp,
    "GradBench ode": ode,
    "GradBench det": determinant,
    "GradBench gmm": gmm,
    "GradBench lstm": lstm,
}


def measure(model, x, data, budget):
    """Returns the least time of a call in `budget` seconds, the value and the gradient."""
    # Arrays are arguments, so that the compiler cannot do their share of the work ahead of time.
    constants = {name: item for name, item in data.items() if not isinstance(item, list)}
    arrays = {name: jnp.asarray(np.array(data[name])) for name in data.keys() - constants.keys()}

    def objective(x, arrays):
        return MODELS[model](x, **arrays, **constants)

    function = jax.jit(jax.value_and_grad(objective))
    x = jnp.asarray(np.array(x))
    value, gradient = jax.block_until_ready(function(x, arrays))

    times = []
    deadline = time.perf_counter() + budget
    while len(times) < FEWEST_CALLS or time.perf_counter() < deadline:
        began = time.perf_counter()
        function(x, arrays)[1].block_until_ready()
        times.append(time.perf_counter() - began)
    return min(times), float(value), gradient.tolist()


if __name__ == "__main__":
    print(json.dumps(jax.__version__), flush=True)
    for line in sys.stdin:
        print(json.dumps(measure(**json.loads(line))), flush=True)
