"""A firm's best whole team, when each worker brings a value and costs a wage."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from nsw.model._numbers import BoolArray, FloatArray, IntArray

from .options import Options, grouped

_MOST_STATES = 1000
_MOST_FLIPS = 62
_AIMS = 6
_ROUNDING = 1e-14  # added to a utility, which is at most 1, for what subtraction may have lost


class Firms(NamedTuple):
    """The open options by firm, what each firm already has, and room for the search's states."""

    first: IntArray
    option: IntArray
    worker: IntArray
    value: FloatArray
    profit: FloatArray
    take: BoolArray
    greedy: BoolArray  # whether the best team treats the option as the greedy one does
    utility: FloatArray
    room: IntArray
    weight: FloatArray
    aim: FloatArray
    net: FloatArray
    flips: IntArray
    states: FloatArray
    masks: IntArray
    top: FloatArray
    work: IntArray


@njit(cache=True, inline="always")
def _greedy_team(f: Firms, i: int, aim: float) -> tuple[float, float, float, int]:
    """Take the team that is best by its shares at this `aim`, as in the envelope.

    Return the price of a seat, the team's net worth, its utility with each value cut to the aim,
    and its size.
    """
    weight = f.weight[i]
    low, high, positive, wanted = f.first[i], f.first[i + 1], f.states[0, :, 0], 0
    for e in range(low, high):
        part = f.value[e] * (1 / aim)
        share = part if part <= 1 else 1 + math.log(part)
        f.net[e] = positive[wanted] = f.profit[e] + weight * share
        wanted += f.net[e] > 0
    seat = 0.0
    for _ in range(wanted - f.room[i]):  # the price is the best net worth that finds no seat
        least = 0
        for k in range(wanted):
            if positive[k] < positive[least]:
                least = k
        wanted -= 1
        seat, positive[least] = positive[least], positive[wanted]
    cut, worth, size = f.utility[i], 0.0, 0
    for e in range(low, high):
        f.take[e] = f.net[e] > seat
        if f.take[e]:
            cut, worth, size = cut + min(f.value[e], aim), worth + f.net[e], size + 1
    return seat, worth, cut, size


@njit(cache=True, error_model="numpy")
def best_team(f: Firms, i: int, best: float) -> float:
    """Return a bound on the most that firm `i` can get, or `best` if that is more; set `take`.

    The logarithm is replaced by a linear bound near the firm's `aim`, which a greedy team
    maximises. Any other team loses the net worths of the options that it flips. Flips are tried
    from the cheapest up, keeping only the teams that none of the same size beats in both value and
    profit.
    """
    low, high, room, weight = f.first[i], f.first[i + 1], f.room[i], f.weight[i]
    aim, below, above = f.aim[i], 0.0, np.inf
    for attempt in range(_AIMS):
        seat, worth, cut, size = _greedy_team(f, i, aim)
        if weight == 0 or abs(cut - aim) < 0.3 * cut / (size + 1) or attempt == _AIMS - 1:
            break
        below, above = (aim, above) if cut > aim else (below, aim)
        nearer = min(max(cut / aim, 0.3), 3.0) ** (0.03 * 2**attempt) * aim
        aim = nearer if below < nearer < above else (below + above) / 2
    top = weight * (math.log(aim) - 1 + f.utility[i] / aim) + worth + seat * (room - size)
    if best == -np.inf:
        f.aim[i] = max(aim * min(max(cut / aim, 0.3), 3.0) ** 0.02, 1e-12)
    live, f.top[i], spare = high - low, top, cut - f.utility[i]
    f.work[0] += 20 + live * (attempt + 2) // 2
    utility, profit = f.utility[i], 0.0
    for e in range(low, high):
        f.net[e], f.flips[e - low], f.greedy[e] = abs(f.net[e] - seat), e, True
        if f.take[e]:
            utility, profit = utility + f.value[e], profit + f.profit[e]
    best = max(best, weight * math.log(utility + _ROUNDING) + profit)

    # A state is a team's size, utility, profit, loss and cut utility, with a mask of its flips.
    counted, count, side, chosen, done = 1.0 if live > room else 0.0, 1, 0, 0, 0
    states, masks = f.states, f.masks
    states[0, 0, 0], states[0, 0, 1], states[0, 0, 2] = size * counted, utility, profit
    states[0, 0, 3], states[0, 0, 4], masks[0, 0] = 0.0, cut, 0
    bound = best
    while count:
        kept, cheapest = done, done
        for k in range(done, live):
            if f.net[f.flips[k]] < top - best:
                f.flips[kept] = f.flips[k]
                if f.net[f.flips[kept]] < f.net[f.flips[cheapest]]:
                    cheapest = kept
                kept += 1
        live = kept
        if done == live:
            break
        e = f.flips[cheapest]
        f.flips[cheapest], f.flips[done] = f.flips[done], e
        if done == _MOST_FLIPS or count > _MOST_STATES:
            bound = top - f.net[e]
            break
        sign, cost = -1.0 if f.take[e] else 1.0, f.net[e]
        part = min(f.value[e], aim)
        spare -= part * f.take[e]  # what later flips can still take away
        f.work[0] += 3 * count + live - done
        old, new, plain, flipped, made = states[side], states[1 - side], 0, 0, 0
        while flipped < count or plain < count:
            flip = plain == count
            if not flip and flipped < count:
                ahead = old[flipped, 0] + sign * counted - old[plain, 0]
                flip = ahead < 0 or (
                    ahead == 0 and old[flipped, 1] + sign * f.value[e] > old[plain, 1]
                )
            k = flipped if flip else plain
            flipped, plain = flipped + flip, plain + (not flip)
            size_now, loss = old[k, 0] + flip * sign * counted, old[k, 3] + flip * cost
            utility, profit = old[k, 1], old[k, 2]
            if flip:
                utility, profit = utility + sign * f.value[e], profit + sign * f.profit[e]
            cut = old[k, 4] + flip * sign * part
            over = max(cut - spare - aim, 0.0)  # the linear bound overrates this much utility
            least = loss + weight * over * over / (2 * aim * (aim + over))
            if least >= top - best or (
                made and new[made - 1, 0] == size_now and new[made - 1, 2] >= profit
            ):
                continue
            mask = masks[side, k] | (np.int64(flip) << done)
            if flip and size_now <= room:
                worth = weight * math.log(max(utility, 0) + _ROUNDING) + profit
                if worth > best:
                    best, chosen = worth, mask
            if least + cost < top - best:
                new[made, 0], new[made, 1], new[made, 2] = size_now, utility, profit
                new[made, 3], new[made, 4], masks[1 - side, made] = loss, cut, mask
                made += 1
        count, side, done = made, 1 - side, done + 1
    for k in range(done):
        if chosen >> k & 1:
            f.take[f.flips[k]], f.greedy[f.flips[k]] = not f.take[f.flips[k]], False
    return max(bound, best)


@njit(cache=True, error_model="numpy")
def open_firms(o: Options, alive: BoolArray, aim: FloatArray) -> tuple[Firms, float]:
    """Settle the workers with one option left. Also return their gains, or -inf if they misfit."""
    n, fixed = len(o.weight), 0.0
    utility, room, keys = np.zeros(n), o.capacity.copy(), np.full(len(alive), n)
    for j in range(len(o.first) - 1):
        count = last = 0
        for e in range(o.first[j], o.first[j + 1]):
            if alive[e]:
                count, last, keys[e] = count + 1, e, o.firm[e]
        if count == 1:
            fixed, keys[last] = fixed + o.gain[last], n
            utility[o.firm[last]] += o.value[last]
            room[o.firm[last]] -= 1
        if not count or room[o.firm[last]] < 0:
            fixed = -np.inf
    option, first = grouped(keys, n + 1)
    size = first[n]
    worker, value, length = np.empty(size, np.int64), np.empty(size), max(size, 2 * _MOST_STATES)
    for k in range(size):
        worker[k], value[k] = o.worker[option[k]], o.value[option[k]]
    firms = Firms(
        first,
        option[:size],
        worker,
        value,
        np.empty(size),
        np.zeros(size, np.bool_),
        np.zeros(size, np.bool_),
        utility,
        room,
        o.weight,
        aim,
        np.empty(size),
        np.empty(size, np.int64),
        np.empty((2, length, 5)),
        np.empty((2, length), np.int64),
        np.empty(n),
        np.zeros(1, np.int64),
    )
    return firms, fixed
