"""The bound from a wage for each worker, at which every firm picks its best whole team."""

import numpy as np
from numba import njit

from nsw.model._numbers import BoolArray, FloatArray

from .options import Options
from .teams import Firms, best_team, open_firms

_MOST_WORK = 30_000_000  # steps in one call, which keeps it to about a tenth of a second
_FORCE = 1e3


@njit(cache=True, error_model="numpy")
def _evaluate(o: Options, f: Firms, wage: FloatArray, terms: FloatArray) -> float:
    total = 0.0
    for k in range(len(f.option)):
        f.profit[k] = o.gain[f.option[k]] - wage[f.worker[k]]
    for i in range(len(terms)):
        terms[i] = best_team(f, i, -np.inf)
        total += terms[i]
    return total


@njit(cache=True, error_model="numpy")
def descend(
    o: Options,
    alive: BoolArray,
    wage: FloatArray,
    aim: FloatArray,
    cutoff: float,
    goal: float,
    rounds: int,
    patience: int,
    pace: float,
) -> tuple[float, FloatArray, FloatArray, float, int]:
    """Lower the bound by subgradient steps towards `goal`, and stop early at `cutoff`.

    Return the bound, how far using each option lowers it, each option's recent share of the
    rounds, the pace, which falls after `patience` rounds without progress, and the work done.
    `wage` and `aim` are updated.
    """
    f, fixed = open_firms(o, alive, aim)
    regret, mean = np.full(len(alive), np.inf), np.zeros(len(alive))
    if fixed == -np.inf:
        return fixed, regret, mean, pace, 0
    m, terms = len(wage), np.empty(len(o.weight))
    is_open, trial, way = np.zeros(m), wage.copy(), np.zeros(m)
    for j in f.worker:
        is_open[j] = 1.0
    for e in range(len(alive)):
        if alive[e] and not is_open[o.worker[e]]:
            regret[e], mean[e] = 0.0, 1.0
    bound, idle, lack = np.inf, 0, np.zeros(m)
    for turn in range(rounds):
        now, weight = fixed + _evaluate(o, f, trial, terms), max(1 / (turn + 1), 0.03)
        for j in range(m):
            now, lack[j] = now + trial[j] * is_open[j], is_open[j]
        for k in range(len(f.option)):
            lack[f.worker[k]] -= f.take[k]
        norm = along = length = 0.0
        for j in range(m):
            norm, along = norm + lack[j] ** 2, along + lack[j] * way[j]
            length += way[j] ** 2
        for k in range(len(f.option)):
            mean[f.option[k]] += (weight if norm else 1.0) * (f.take[k] - mean[f.option[k]])
        idle += 1
        if now < bound:
            bound, idle = now, 0
            for j in range(m):
                wage[j] = trial[j]
        if bound <= cutoff or not norm:
            break
        if f.work[0] > _MOST_WORK:
            pace *= 0.6 if 4 * idle > turn else 1.0
            break
        if idle >= patience:
            pace, idle = pace * 0.6, 0
        # The step is bent away from undoing the last one (Camerini, Fratta and Maffioli).
        bend, length = -1.5 * along / length if along < 0 else 0.0, 1e-9
        for j in range(m):
            way[j] = lack[j] + bend * way[j]
            length += way[j] ** 2
        for j in range(m):
            trial[j] -= pace * (min(now, 2 * bound - goal) - goal) / length * way[j]
    if bound <= cutoff:
        return bound, regret, mean, pace, f.work[0]

    bound = fixed + _evaluate(o, f, wage, terms)  # as a search cut short can end in another bound
    for j in range(m):
        bound += wage[j] * is_open[j]
    losses, lost = _flip_losses(f, terms, bound - cutoff), np.zeros(m)
    for k in range(len(f.option)):
        lost[f.worker[k]] += losses[k] * f.take[k]
    for k in range(len(f.option)):
        regret[f.option[k]] = lost[f.worker[k]] + (-losses[k] if f.take[k] else losses[k])
    return bound, regret, mean, pace, f.work[0]


@njit(cache=True, error_model="numpy")
def _flip_losses(f: Firms, terms: FloatArray, most: float) -> FloatArray:
    """Return at least how much each firm's term falls if it must flip an option, up to `most`.

    The linear bound gives a first answer. While that pays, the team is searched for afresh.
    """
    taken, losses, allowed = f.take.copy(), np.empty(len(f.take)), f.work[0] // 2 + 100_000
    for i in range(len(terms)):
        for k in range(f.first[i], f.first[i + 1]):
            losses[k] = max(f.net[k] - (f.top[i] - terms[i]) - 1e-11, 0.0) * f.greedy[k]
        for k in range(f.first[i], f.first[i + 1]):
            if losses[k] < most and f.work[0] < min(allowed, 3 * _MOST_WORK):
                bonus, profit, before = 0.0 if taken[k] else _FORCE, f.profit[k], f.work[0]
                f.profit[k] += bonus if bonus else -_FORCE
                flipped = best_team(f, i, terms[i] + bonus - most - 1e-9) - bonus
                f.profit[k], losses[k] = profit, max(terms[i] - flipped - 1e-11, losses[k])
                allowed += 2 * (f.work[0] - before) * (losses[k] >= most)
    for k in range(len(taken)):
        f.take[k] = taken[k]
    return losses
