"""The fractional relaxation, by cutting planes, and its rounding to a matching."""

from dataclasses import replace

import numpy as np

from nsw.engines._binary import concave_flow
from nsw.engines._flow_program import best_flow
from nsw.engines._graph import log_or_zero, totals
from nsw.engines._seats import Seats
from nsw.model._numbers import FloatArray, IntArray

from ._envelope import Envelope
from ._formulation import Formulation
from ._prices import Prices
from ._race import Race

_TIME_KEPT = 0.15  # this part of the time is left for local search, should the LP be slow


def first_bound(race: Race, envelope: Envelope) -> None:
    """Prove what follows from free seats, and tangents at the best matching so far."""
    graph, zero = race.graph, np.zeros(race.graph.n)
    levels = envelope.touching(graph.firm_utilities(graph.edges(race.assignment)))
    shared = np.zeros(len(graph.loads.room) - 1)
    prices = Prices(levels, envelope.step, zero, zero, 0.0, race.served, shared)
    race.prove(envelope, prices)


def solve_binary(race: Race, envelope: Envelope, value: FloatArray) -> None:
    """Offer the optimum where each firm has this one value, and prove it by prices."""
    graph = race.graph
    edges, duals = concave_flow(graph, value, race.served, race.seconds)
    race.offer(graph.assignment(edges))
    # At the level of the line that touches the logarithm with this slope, a share is the slope.
    slope = duals.cover / np.where(graph.firm_weight > 0, graph.firm_weight, 1)
    most = np.rint(envelope.most / np.where(value > 0, value, 1)).clip(min=1)
    sizes = np.clip(np.floor(1 / slope.clip(min=1e-30)) + np.array([[0], [1]]), 1, most)
    levels = log_or_zero(value) + (np.log(sizes) - sizes * slope).max(axis=0)
    prices = Prices._of(levels, envelope, replace(duals, cover=0 * slope), race.served)
    race.prove(envelope, prices)


def relax(race: Race, envelope: Envelope) -> FloatArray | None:
    """Prove bounds, and return the last fractional matching, if there was time for one."""
    graph, kept = race.graph, race.reserve(_TIME_KEPT)
    utility = graph.firm_utilities(graph.edges(race.assignment))
    formulation = Formulation(envelope, race.served, scale=10.0 * graph.counted)
    for guess in (
        envelope.least,
        utility,
        np.sqrt(utility) * np.sqrt(envelope.most),
        envelope.most,
    ):
        formulation.cut(envelope.touching(guess))
    x = None
    while race.running and (vertex := formulation.program.solve(race.seconds - kept)):
        prices = formulation.prices(vertex)
        race.prove(envelope, prices)
        x, y, t = formulation.split(vertex.values)
        levels = envelope.tightest(x, y)
        allowed = levels * y + totals(graph.firm, envelope.shares(levels) * x, graph.n)
        excess = graph.firm_weight * (t - allowed)
        enough = race.target / 20
        if excess.sum() <= enough or not formulation.cut(levels, excess > enough / graph.n):
            break
    return x


def round_by_flow(envelope: Envelope, prices: Prices, x: FloatArray) -> IntArray:
    """Return the matching on the edges of `x` that is best when firms are linear at their levels.

    One exists, as `x` is a mixture of matchings that serve the most agents.
    """
    graph, used = envelope.graph, x > 1e-9
    gain = (graph.firm_weight[graph.firm] * envelope.shares(prices.levels) + graph.worker_gain)[
        used
    ]
    if graph.limits is not None:
        support, steps = graph.only(used), (np.arange(graph.n), graph.firm_weight * prices.levels)
        return support.assignment(best_flow(support, gain, *steps, prices.served)[0])
    seats = Seats.of(graph.only(used))
    for_serving = (graph.firm_weight * prices.levels)[seats.graph.firm[seats.edge]]
    return seats.best(gain[seats.edge] + for_serving * seats.serves_firm, prices.served)[0]
