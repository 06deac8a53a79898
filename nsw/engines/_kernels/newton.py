"""Newton's method on the price bound, with each worker's maximum smoothed to a soft one.

The variables are a ``firms × 2`` array: each firm's level and its seat price. An option's offer is
its gain plus its share, less the price. At temperature ``T``, a worker spreads herself over her
options in proportion to ``exp(offer / T)``.
"""

import math

import numpy as np
from numba import njit

from nsw.model._numbers import FloatArray

from .options import Options

_NEGLIGIBLE = 16.0  # temperatures below the best offer
_BLOCK = 64
_CURVED = 1e-4  # smaller parts of a worker are left out of the Hessian
_GRADIENT_STEPS = 60


@njit(cache=True, fastmath=True, inline="always")
def _decay(depth: float) -> float:
    """Return ``exp(-depth)``, as a short series squared six times, or 0 if that is negligible."""
    y = min(depth, _NEGLIGIBLE) / 64
    power = 1 - y * (1 - y * (1 / 2 - y * (1 / 6 - y * (1 / 24 - y * (1 / 120 - y / 720)))))
    for _ in range(6):
        power *= power
    return power if depth < _NEGLIGIBLE else 0.0


@njit(cache=True, fastmath=True, error_model="numpy")
def evaluate(
    o: Options,
    reach: FloatArray,
    point: FloatArray,
    temperature: float,
    x: FloatArray,
    slope: FloatArray,
) -> tuple[float, float, float]:
    """Return the smoothed bound, the true one, and by how much `x` misses the best offers.

    `x` gets the workers' parts, and `slope` how fast each offer falls with its firm's level.
    """
    rate, hard = np.empty(len(point)), 0.0
    for i in range(len(point)):
        rate[i] = math.exp(-1 - point[i, 0])
        hard += o.weight[i] * point[i, 0] + o.capacity[i] * point[i, 1]
    for e in range(len(x)):
        i, v = o.firm[e], o.value[e]
        part = share = v * rate[i]
        if part > 1 or (v > 0 and reach[e] * rate[i] < 1):
            worth = v if part > 1 else reach[e]
            part = v / worth
            share = part * (math.log(worth) - point[i, 0])
        slope[e] = o.weight[i] * part
        x[e] = o.gain[e] + o.weight[i] * share - point[i, 1]
    # A block of workers at a time, so that the loop of exponentials is long enough to vectorise.
    excess, missed, below = 0.0, 0.0, np.empty(len(x), np.float32)
    for low in range(0, len(o.first) - 1, _BLOCK):
        high = min(low + _BLOCK, len(o.first) - 1)
        for j in range(low, high):
            own, best = x[o.first[j] : o.first[j + 1]], -1e300
            for e in range(len(own)):
                best = max(best, own[e])
            for e in range(len(own)):
                own[e] = (best - own[e]) / temperature
            hard += best
        block, depth = x[o.first[low] : o.first[high]], below[: o.first[high] - o.first[low]]
        for e in range(len(block)):
            depth[e] = min(block[e], _NEGLIGIBLE)
            block[e] = _decay(block[e])
        for j in range(low, high):
            own = x[o.first[j] : o.first[j + 1]]
            start = o.first[j] - o.first[low]
            total = 0.0
            short = 0.0
            for e in range(len(own)):
                total, short = total + own[e], short + own[e] * depth[start + e]
            if total > 1:
                excess, missed = excess + math.log(total), missed + short / total
                for e in range(len(own)):
                    own[e] /= total
    return hard + temperature * excess, hard, temperature * missed


@njit(cache=True, fastmath=True, error_model="numpy")
def direction(
    o: Options,
    point: FloatArray,
    floor: FloatArray,
    temperature: float,
    radius: float,
    x: FloatArray,
    slope: FloatArray,
    enough: float,
) -> tuple[FloatArray, float]:
    """Return a damped Newton step and its slope; or a slope of 0 if few workers are out of place.

    Few means `enough` times those who are split. A price that wants to fall stops at its
    `floor`. Where there is no curvature, an offer moves by about `radius` temperatures.
    """
    n, m = len(point), len(o.first) - 1
    residual, own, load = np.zeros((n, 2)), np.zeros((n, 2)), np.zeros(n)
    block, rate = np.zeros((n, 3)), np.empty(n)
    for i in range(n):
        rate[i] = o.weight[i] * math.exp(-1 - point[i, 0])
    # The split workers' options, packed: firm, part and slope.
    starts, firm = np.zeros(m + 1, np.int64), np.empty(len(x), np.int32)
    packed, rows, size, split = np.empty((len(x), 2), np.float32), 0, 0, 0.0
    for j in range(m):
        for e in range(o.first[j], o.first[j + 1]):
            if x[e] > 0:
                i = o.firm[e]
                residual[i, 0] += x[e] * slope[e]
                load[i] += x[e]
                if abs(slope[e] - rate[i] * o.value[e]) <= 1e-12 * slope[e]:  # the share is curved
                    own[i, 0] += x[e] * slope[e]
                if x[e] > _CURVED:
                    firm[size], packed[size, 0], packed[size, 1] = i, x[e], slope[e]
                    size += 1
        if size - starts[rows] < 2:
            size = starts[rows]
            continue
        for k in range(starts[rows], size):
            spread = packed[k, 0] * (1 - packed[k, 0])
            split += spread
            block[firm[k], 0] += spread * packed[k, 1] ** 2 / temperature
            block[firm[k], 1] += spread * packed[k, 1] / temperature
            block[firm[k], 2] += spread / temperature
        rows += 1
        starts[rows] = size

    astray, typical, off = 0.0, np.ones(n), np.empty(n)
    for i in range(n):
        if o.weight[i] > 0:
            typical[i] = o.weight[i] / max(load[i], 1.0)
        residual[i, 0] -= o.weight[i]
        residual[i, 1] = load[i] - o.capacity[i]
        off[i] = abs(residual[i, 1])
        if residual[i, 1] < 0:  # this much curvature stops the price at its floor
            height = point[i, 1] - floor[i] + 1e-12 * temperature
            own[i, 1] = off[i] / height
            off[i] *= min(height / temperature, 1.0)
        off[i] += abs(residual[i, 0]) / typical[i]
        astray += off[i]
    step = np.zeros((n, 2))
    if astray <= enough * (split + 0.1):
        return step, 0.0
    for i in range(n):
        damping = (off[i] + 0.1 * astray / n) / (radius * temperature)
        own[i, 0] += damping * typical[i] ** 2
        own[i, 1] += damping
        block[i, 0] += own[i, 0]
        block[i, 2] += own[i, 1]

    # Conjugate gradients, with each firm's own block as the preconditioner.
    search, bent, scaled = np.zeros((n, 2)), np.zeros((n, 2)), np.zeros((n, 2))
    first = last = fall = 0.0
    for turn in range(_GRADIENT_STEPS):
        now = 0.0
        for i in range(n):
            a, b, c = block[i, 0], block[i, 1], block[i, 2]
            determinant = max(a * c - b * b, 1e-12 * a * c)
            scaled[i, 0] = (c * residual[i, 0] - b * residual[i, 1]) / determinant
            scaled[i, 1] = (a * residual[i, 1] - b * residual[i, 0]) / determinant
            now += scaled[i, 0] * residual[i, 0] + scaled[i, 1] * residual[i, 1]
        first = first if turn else now
        if now <= 3e-3 * first:
            break
        for i in range(n):
            for side in range(2):
                search[i, side] = scaled[i, side] + (now / last if turn else 0) * search[i, side]
                bent[i, side] = own[i, side] * search[i, side]
        for row in range(rows):
            mean = total = 0.0
            for k in range(starts[row], starts[row + 1]):
                mean += packed[k, 0] * (packed[k, 1] * search[firm[k], 0] + search[firm[k], 1])
                total += packed[k, 0]
            mean /= total
            for k in range(starts[row], starts[row + 1]):
                i = firm[k]
                flow = packed[k, 0] * (packed[k, 1] * search[i, 0] + search[i, 1] - mean)
                bent[i, 0] += flow * packed[k, 1] / temperature
                bent[i, 1] += flow / temperature
        curvature = 1e-300
        for i in range(n):
            curvature += search[i, 0] * bent[i, 0] + search[i, 1] * bent[i, 1]
        for i in range(n):
            for side in range(2):
                step[i, side] += now / curvature * search[i, side]
                residual[i, side] -= now / curvature * bent[i, side]
        fall, last = fall + now * now / curvature, now
    return step, fall
