"""An augmented Lagrangian for linear bargaining, improved one edge at a time."""

import numpy as np
from numba import njit

from nsw.model._numbers import FloatArray, IntArray

_ALL_EDGES_EVERY = 20
_GAIN, _FLOOR, _COST, _PENALTY = range(4)


@njit(cache=True, fastmath=True, error_model="numpy")
def sweep(
    ends: IntArray,
    worth: FloatArray,
    x: FloatArray,
    disagreement: FloatArray,
    floor: FloatArray,
    multiplier: FloatArray,
    penalty: FloatArray,
    step: float,
    stride: float,
    offsets: FloatArray,
) -> None:
    """Make `stride` Newton steps an edge, and then move the multipliers; once for each offset.

    Edge `e` joins the nodes ``ends[e]``, and is worth ``worth[e]`` to them. Each node's shares
    should add up to 1. A logarithm is continued as a line below its `floor`. A sweep starts at its
    offset, since a fixed order can cycle. The shares `x` and each node's `multiplier` are updated
    in place.
    """
    node = np.empty((len(floor), 4))
    for k in range(len(floor)):
        node[k, _GAIN], node[k, _FLOOR] = -disagreement[k], floor[k]
        node[k, _COST], node[k, _PENALTY] = multiplier[k] - penalty[k], penalty[k]
    for e in range(len(x)):
        for side in range(2):
            node[ends[e, side], _GAIN] += worth[e, side] * x[e]
            node[ends[e, side], _COST] += penalty[ends[e, side]] * x[e]
    # Most sweeps visit only the edges in use, which are packed together.
    live = np.empty(len(x), np.int64)
    pair = np.empty((len(x), 2), np.uint32)
    data = np.empty((len(x), 3))
    count = 0
    for turn in range(len(offsets)):
        if turn % _ALL_EDGES_EVERY < 2:
            for k in range(count):
                x[live[k]] = data[k, 2]
            count = 0
            for e in range(len(x)):
                live[count], pair[count, 0], pair[count, 1] = e, ends[e, 0], ends[e, 1]
                data[count, 0], data[count, 1], data[count, 2] = worth[e, 0], worth[e, 1], x[e]
                count += x[e] > 0 or turn % _ALL_EDGES_EVERY == 0
        first = int(offsets[turn] * count)
        for low, high in ((first, count), (0, first)):
            for at in range(np.uint64(low), np.uint64(high)):
                i, j, u, w = pair[at, 0], pair[at, 1], data[at, 0], data[at, 1]
                g, h = max(node[i, _GAIN], node[i, _FLOOR]), max(node[j, _GAIN], node[j, _FLOOR])
                # The slopes u / g and w / h, over their common denominator.
                own, other, both = u * h, w * g, g * h
                slope = own + other - (node[i, _COST] + node[j, _COST]) * both
                stiffness = (node[i, _PENALTY] + node[j, _PENALTY]) * both * both
                move = max(
                    stride * slope * both / (own * own + other * other + stiffness), -data[at, 2]
                )
                if 2 * move * max(own, other) < -both:  # nobody loses more than half
                    move = -0.5 * both / max(own, other)
                data[at, 2] += move
                node[i, _GAIN] += u * move
                node[j, _GAIN] += w * move
                node[i, _COST] += node[i, _PENALTY] * move
                node[j, _COST] += node[j, _PENALTY] * move
        for k in range(len(floor)):
            change = step * (node[k, _COST] - multiplier[k])
            multiplier[k] += change
            node[k, _COST] += change
    for k in range(count):
        x[live[k]] = data[k, 2]
