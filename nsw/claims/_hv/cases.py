"""The markets on which the claims of HV are checked, and their optima."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from nsw.bargaining import Solution, conic_reference
from nsw.claims._claim import Case, Outcome, draws, require
from nsw.instances import correlated_market, random_bargaining_market
from nsw.model import (
    BargainingMarket,
    InfeasibleError,
    LinearMarket,
    MultiGoodMarket,
    NonSeparableMarket,
    SeparableMarket,
)
from nsw.model._numbers import FloatArray
from nsw.solve import bargain

#: A gap of 1e-9 puts each of up to 18 players within this factor of her optimal gain.
SLACK = 1 + 2e-4
CERTIFIED = "floating point; optimal utilities are certified, and compared, to a relative 2e-4"
CONIC = "floating point; the conic solver's value is trusted to 1e-7"

LINEAR = "1LF", "1LAD", "2LF"
ALL_MODELS = *LINEAR, "1SAD", "1NAD", "1LF2G"


def optimal_gains(market: BargainingMarket) -> FloatArray:
    """Return each player's gain at the optimum."""
    result = bargain(market, gap=0)
    if result.status != "optimal":
        raise RuntimeError(f"the optimum was found only to a gap of {result.gap}")
    return result.utilities - market.disagreement


def is_feasible(market: BargainingMarket) -> bool:
    """Tell whether all players can gain at once."""
    with suppress(InfeasibleError):
        return bool(bargain(market, time_limit=0))
    return False


def below_optimum(market: BargainingMarket, bounds: Any, **more: object) -> Outcome:
    """Return whether each agent's bound, or each of a row of them, is below her optimal gain."""
    gains = optimal_gains(market)[: market.n]
    bounds = np.reshape(bounds, (market.n, -1)).max(axis=1)
    i = (bounds / gains).round(3).argmax()
    ratio = float((bounds / gains).max())
    name = f"the bound {bounds[i]:.3g} is at most the optimal gain {gains[i]:.3g}"
    conditions = {name: ratio <= SLACK}
    return require(
        conditions | {k.replace("_", " "): v for k, v in more.items()}, measured=round(ratio, 3)
    )


def crowded(model: str, n: int = 9) -> BargainingMarket:
    """Return a market in which agent 0 gets nothing of the one good that all want.

    Her utility is 1, and an equal share would give her almost 2.
    """
    values = np.outer(np.ones(n), np.arange(n) == 0)
    values[0] = [n] + [1] * (n - 1)
    if model == "1LF2G":
        return MultiGoodMarket(values[:, :, None].repeat(n, axis=2))
    kind = {"1SAD": SeparableMarket, "1NAD": NonSeparableMarket}.get(model)
    return kind(values[:, :, None].repeat(2, axis=2)) if kind else LinearMarket(values)


def markets(
    rng: np.random.Generator, effort: float, count: int, models: Sequence[Any], most: int = 5
) -> Iterator[BargainingMarket]:
    """Yield feasible markets of each model in turn: the paper's, and steep or correlated ones."""
    for k in draws(count, effort):
        model, n = models[k % len(models)], int(rng.integers(2, most + 1))
        harder = k // len(models) % 2
        market: Any = None
        if harder and model in LINEAR:
            market = correlated_market(rng, model, n)
        elif harder and model == "1SAD":
            slopes = -np.sort(-rng.choice([0, 1, 5, 40], (n, n, 3))) + np.eye(n)[:, :, None]
            market = SeparableMarket(slopes, [0.05, 0.3])
        elif harder and model == "1NAD":
            slopes = rng.integers(1, 10, (n, n, 3)) * [10, 1, 0.1]
            market = NonSeparableMarket(slopes, rng.integers(1, 5, (n, 3)) * [0, 1, 2])
        size = min(n, 3) if model == "1LF2G" else n
        market = market or random_bargaining_market(rng, model, size, density=0.6, pieces=3)
        if is_feasible(market):
            yield market


def with_crowded(
    count: int, *models: str
) -> Callable[[np.random.Generator, float], Iterator[Case]]:
    """Return cases that start with a market on which the bounds are nearly tight."""
    return lambda rng, effort: (
        {"market": market} for market in (crowded(models[0]), *markets(rng, effort, count, models))
    )


def mixed_matchings(rng: np.random.Generator, n: int, count: int = 3) -> FloatArray:
    """Return a random doubly stochastic matrix."""
    parts = [np.eye(n)[rng.permutation(n)] * p for p in rng.dirichlet(np.ones(count))]
    return np.asarray(sum(parts))


def agrees(market: BargainingMarket, found: Solution, gap: float) -> Outcome:
    """Return whether a solver's answer and bound enclose the conic solver's value, within a gap."""
    best, shares = market.log_welfare(conic_reference(market)), found.shares.toarray()
    totals = (
        np.moveaxis(shares, k, 0).reshape(market.n, -1).sum(axis=1) for k in range(shares.ndim)
    )
    return require(
        {
            "the shares are feasible": shares.min() >= 0 and all(np.allclose(t, 1) for t in totals),
            "they are worth what it says": np.isclose(
                market.log_welfare(shares), found.log_welfare
            ),
            "the optimum lies between its value and its bound": (
                found.log_welfare - 1e-7 <= best <= found.log_bound + 1e-7
            ),
            "the gap is reached": found.gap <= gap,
        },
        nontrivial=len(found.trajectory) > 1,
    )


def hasty(solver: Callable[..., Solution]) -> Callable[..., Solution]:
    """Return the sabotage that calls a solver's first point optimal."""

    def solve(market: BargainingMarket, **options: Any) -> Solution:
        found = solver(market, **options | {"iterations": 1})
        return replace(found, log_bound=found.log_welfare)

    return solve
