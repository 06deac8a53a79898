"""Lemma 3.7: the optimum need not be rational, and a certified gap takes its place."""

from collections.abc import Iterator

import numpy as np

from nsw.claims._claim import Case, Check, Claim, Erratum, Outcome, require
from nsw.claims._irrational import optimum_in_root_seven
from nsw.instances import irrational_market
from nsw.model import OneSidedMarket
from nsw.one_sided import (
    eisenberg_gale,
)
from nsw.one_sided._eisenberg_gale import by_tangents, certified
from nsw.one_sided._hypotheses import rado_valuations
from nsw.one_sided._polytope import Polytope

from .cases import FLOATS, SLACK, markets
from .chapters import PHASES


def _optimum_is_rational(market: OneSidedMarket) -> Outcome | None:
    if (utilities := optimum_in_root_seven(market.table())) is None:
        return None
    rational = not any(u.b for u in utilities)
    return require({"the optimal utility (5 − √7) / 3 is rational": rational})


def _gap_bounds_each_agent(market: OneSidedMarket, tolerance: float, part: float = 1) -> Outcome:
    weights, best = np.array(market.weights, dtype=float), eisenberg_gale(market)
    polytope = Polytope(rado_valuations(market), np.ones(market.m))
    z, _ = by_tangents(polytope, weights, np.zeros(market.n), tolerance)
    rough = certified(polytope, weights, z, "tangents")
    ratios = best.utilities / rough.utilities
    spread = float(weights @ ((ratios - 1) ** 2 / ratios))
    return require(
        {
            "the solver's gap is a tenth of the least weight or less": best.gap
            <= weights.min() / 10,
            "a rough solution's gap bounds its errors": spread <= part * rough.gap + 1e-7,
            "its shortfall bounds each ratio": ratios.max() <= rough.shortfall * SLACK,
        },
        nontrivial=spread > 1e-7,
    )


def _rough(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    for market in (irrational_market(), *markets(rng, effort, 10)):
        for tolerance in (0.3, 0.01):
            yield {"market": market, "tolerance": tolerance}


RATIONAL = Claim(
    "GHV.lem3.7",
    "A division with a small certified gap gives every Rado agent nearly her optimal value.",
    PHASES,
    expected="repaired",
    checks=[Check(_gap_bounds_each_agent, _rough, {"a tenth of the gap": {"part": 0.1}})],
    errata=[
        Erratum(
            "For Rado agents with whole values, the Eisenberg-Gale program has a rational optimum.",
            _optimum_is_rational,
            {"market": irrational_market()},
            "An exact optimum is not needed. A gap of a tenth of the least weight leaves every"
            " agent within 1.38 of her optimal value, and Theorems 1.1, 1.2 and 3.5 keep their"
            " constants.",
        )
    ],
    nontrivial="the rough solution is not the optimum",
    arithmetic=f"exact in the field of √7 for the counterexample; else {FLOATS}",
)
