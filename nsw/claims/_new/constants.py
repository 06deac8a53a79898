"""Two constants made exact: that of GSVY's flow, and that of GHV's Phase III."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from nsw import referee
from nsw.claims._claim import Case, Check, Claim, Outcome, draws, require
from nsw.claims._ghv import cases as ghv
from nsw.claims._ghv.division import whole_items, within_two
from nsw.instances import flow_trap, one_poor, random_shape, random_subadditive_market
from nsw.model import (
    OneSidedMarket,
    TwoSidedMarket,
    UnitDemand,
    nash_product,
    nash_welfare,
    utilities,
)
from nsw.one_sided import allowances, five_phases, phase_losses
from nsw.two_sided import favourite_flow

from .cases import CONSTANTS

_E = math.exp(1 / math.e)


def _within_root(market: TwoSidedMarket, base: Fraction = Fraction(4)) -> Outcome | None:
    if not (best := referee.optimal_product(market)):
        return None
    found = nash_product(utilities(market, favourite_flow(market).assignment))
    size = market.n + market.m
    return require(
        {"the ratio is within the fifth root": best**5 <= base**size * found**5},
        nontrivial=found < best,
        measured=float(best / found) ** (1 / size) if found else math.inf,
    )


def _subadditive(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield from ({"market": flow_trap(scale, size)} for scale in (10, 10**5) for size in (2, 3, 4))
    for _ in draws(60, effort):
        yield {"market": random_subadditive_market(rng, *random_shape(rng), worker_values=(7, 9))}


FLOW = Claim(
    "NEW.flow",
    "The flow's worst case for subadditive firms is exactly the fifth root of 4.",
    CONSTANTS,
    checks=[
        Check(
            _within_root, _subadditive, {"the fifth root of 3.999": {"base": Fraction(3999, 1000)}}
        )
    ],
    nontrivial="the flow is not optimal",
    measure="the optimal welfare over the flow's",
    bound=4**0.2,
)


def _within_sharp(market: OneSidedMarket, whole: list[int], factor: float = _E) -> Outcome | None:
    return within_two(market, whole, factor=factor)


def _divisions(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield from (
        {"market": one_poor(n, worth), "whole": list(range(n))}
        for n in (2, 3)
        for worth in (10, 1000)
    )
    yield from whole_items(rng, effort / 2)


PHASE = Claim(
    "NEW.phase3",
    "Phase III of GHV loses at most e^(1/e), not 2.",
    CONSTANTS,
    checks=[Check(_within_sharp, _divisions, {"the factor 1.44": {"factor": 1.44}})],
    nontrivial="something is lost",
    measure="the mixed matching's optimum over the result",
    bound=_E,
    arithmetic=ghv.FLOATS,
)


def _within_total(market: OneSidedMarket, total: float = 557.6, third: float = 1) -> Outcome | None:
    if not (best := referee.optimal_allocation(market).welfare):
        return None
    run, allowed = five_phases(market), allowances(market, sharp=True)
    allowed["III"] *= third
    losses = phase_losses(market, run)
    found = nash_welfare(utilities(market, run.assignment), market.weights)
    return require(
        {
            "each phase keeps its allowance": all(
                losses[k] <= allowed[k] * ghv.SLACK for k in allowed
            ),
            "they multiply to less than the total": not market.equal_weights
            or math.prod(allowed.values()) < total,
        },
        measured=best / found if market.equal_weights else None,
    )


def _runs(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield {"market": OneSidedMarket([[9, 0, 9], [0, 90, 1]])}
    yield {"market": OneSidedMarket([UnitDemand([3, 1, 2]), UnitDemand([1, 1, 4])])}
    yield from ({"market": market} for market in ghv.markets(rng, effort, 8))


TOTAL = Claim(
    "NEW.rado",
    "With equal weights, the five phases are within 128 e^(4/e) < 557.6, not 772.",
    CONSTANTS,
    checks=[
        Check(
            _within_total,
            _runs,
            {"the total 557.5": {"total": 557.5}, "no loss in Phase III": {"third": 1 / _E}},
        )
    ],
    measure="the optimal welfare over the result, for equal weights",
    bound=557.6,
    arithmetic=ghv.FLOATS,
)
