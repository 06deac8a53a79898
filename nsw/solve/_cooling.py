"""Prices and a good matching for a large market: cool the smoothed bound, round, and improve."""

from dataclasses import replace

import numpy as np

from nsw.engines._annealing import Stage, anneal
from nsw.engines._graph import log_or_zero
from nsw.engines._seats import Seats
from nsw.model._numbers import FloatArray, IntArray

from ._choices import Choices
from ._envelope import Envelope
from ._local_search import LocalSearch
from ._race import Race

_FINEST = 1e-6  # past this gap, exact search does the rest
_COARSE_STEP = 0.02  # of a firm's utility; from there on a secant may beat the tangent
_TIES = 3  # best options a firm, beyond one a worker; without ties there are at most 2
_TIME_KEPT = 0.3
_REACH = 12  # temperatures below a worker's best offer, within which she may be rounded


def reward_for(envelope: Envelope) -> float:
    """Return a reward for serving a worker that should outweigh all else, if one is needed."""
    graph = envelope.graph
    if graph.complete:
        return 0.0
    spread = log_or_zero(envelope.most) - log_or_zero(envelope.least) + 1
    return 4 * float(np.abs(graph.worker_gain).max() + (graph.firm_weight * spread).max())


def cool(race: Race, choices: Choices) -> bool:
    """Lower the race's bound and improve its matching. Return whether the prices are good.

    They are not after a stall, nor where the linear program's secants would do much better.
    """
    graph, envelope, options = race.graph, choices.envelope, choices.options
    enough = choices.scale * max(race.target, _FINEST) / 8
    reach, floor = choices.relative(envelope.reach), np.zeros(graph.n + 1)
    kept, stages = race.reserve(_TIME_KEPT), []
    for stage in anneal(options, reach, floor, lambda: race.seconds > kept):
        stages.append(stage)
        if stage.error <= enough:
            break
    if not stages:
        return False
    best = min(reversed(stages), key=lambda stage: stage.bound + stage.error)
    prices = choices.prices(best.levels, best.prices, race.served)
    utility = np.exp(np.minimum(prices.levels + 1, 709))
    if coarse := (envelope.step > _COARSE_STEP * utility).any():
        secants = replace(prices, levels=envelope.touching(utility))
        race.prove(envelope, secants)
    race.prove(envelope, prices)
    if not race.running:
        return True
    race.enter("rounding")
    search = LocalSearch(race, choices, prices)
    search.run(_rounded(race, choices, best, search.mark, search.regret))
    tied = (search.regret <= best.temperature).sum() > graph.m + _TIES * graph.n
    return best.settled and best.error <= enough and graph.complete and not (tied and coarse)


def _rounded(
    race: Race, choices: Choices, stage: Stage, mark: FloatArray, regret: FloatArray
) -> IntArray:
    """Return a flow that is best with linear firms, after noise that splits ties evenly."""
    graph, options = race.graph, choices.options
    real = choices.edge < graph.size
    keep, gain = np.zeros(graph.size, dtype=bool), np.empty(graph.size)
    keep[choices.edge[real & (regret <= _REACH * stage.temperature)]] = True
    keep[graph.edges(race.assignment)] = True
    gain[choices.edge[real]] = (options.gain + mark + stage.prices[options.firm])[real]
    gain = gain[keep] + stage.temperature * np.random.default_rng(0).gumbel(size=keep.sum())
    seats = Seats.of(graph.only(keep), split=False)
    prices = np.tile(stage.prices[:-1], 2) / choices.scale
    return seats.best(gain[seats.edge] / choices.scale, race.served, prices, race.in_time)[0]
