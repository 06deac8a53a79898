"""Asymmetric binary values, which Jain and Vaish leave open."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from nsw import referee
from nsw.claims._claim import Case, Check, Claim, Outcome, draws, require
from nsw.instances import flow_trap, random_capacities, random_shape
from nsw.model import TwoSidedMarket, log_welfare, utilities
from nsw.model._welfare import Assignment
from nsw.solve import match_market
from nsw.two_sided import binary_flow, favourite_flow

from .cases import BINARY


def _favourites(market: TwoSidedMarket) -> Assignment:
    return favourite_flow(market).assignment


def _is_optimal(
    market: TwoSidedMarket, solve: Callable[[TwoSidedMarket], Assignment] = binary_flow
) -> Outcome:
    def score(values: tuple[Fraction, ...]) -> tuple[int, float]:
        served = sum(bool(u and w) for u, w in zip(values, market.weights, strict=True))
        return served, log_welfare([u or 1 for u in values], market.weights)

    best, result = referee.optimum(market), match_market(market, gap=0)
    (most, truth), (served, value) = score(best.utilities), score(utilities(market, solve(market)))
    return require(
        {
            "the flow is optimal": served == most and value >= truth - 1e-9,
            "match proves it without a search": result.certificate.kind == "prices"
            and result.status == "optimal",
        },
        nontrivial=best.welfare > 0 and max(best.utilities[: market.n]) > 1,
    )


def _markets(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield {"market": flow_trap(10, 2)}
    for k in draws(90, effort):
        n, m = random_shape(rng)
        of_workers = rng.integers(1, 2 if k % 3 == 0 else 10, (n, m)) * (rng.random((n, m)) < 0.85)
        weights = np.r_[1, rng.integers(0, 5, n + m - 1)] if k % 2 else None
        seats = random_capacities(rng, n, m)
        yield {
            "market": TwoSidedMarket(rng.random((n, m)) < 0.7, of_workers, seats, weights=weights)
        }


OPEN = Claim(
    "JV.open.binary",
    "If the firms' values are 0 or 1, one flow is exact, for any workers' values and weights.",
    BINARY,
    checks=[Check(_is_optimal, _markets, {"no gain from a second worker": {"solve": _favourites}})],
    nontrivial="all can be served, and some firm has two workers whom it values",
    arithmetic="an exact optimum, compared in logarithms to 1e-9",
)
