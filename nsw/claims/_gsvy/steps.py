"""Algorithms 1 and 2, and Lemma 3.3: the steps of the local search, and how many there are."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np

from nsw.claims._claim import Case, Check, Claim, Outcome, require
from nsw.model import OneSidedMarket, nash_product
from nsw.one_sided import LocalSearch, local_search

from .chapters import ONE_SIDED
from .traces import (
    ARITHMETIC,
    Algorithm,
    Trace,
    markets,
    no_capacities,
    no_rematching,
    no_swaps,
)


def _three_phases(
    market: OneSidedMarket, epsilon: Fraction, algorithm: Algorithm = local_search
) -> Outcome | None:
    if not (t := Trace.of(market, epsilon, algorithm)):
        return None
    run = t.run

    def alone(matching: tuple[int, ...]) -> Fraction:
        return nash_product(t.value(i, [j]) for i, j in enumerate(matching))

    def on_top(matching: tuple[int, ...]) -> Fraction:
        return nash_product(t.value(i, t.bundles[i] | {j}) for i, j in enumerate(matching))

    held = [{j for j, owner in enumerate(run.assignment) if owner == i} for i in range(t.n)]
    return require(
        {
            "the first matching is a best one": (
                alone(run.first) == max(map(alone, permutations(range(t.m), t.n)))
            ),
            "the search leaves its items alone": set(run.first).isdisjoint(set().union(*t.bundles)),
            "the rematching is a best one": (
                on_top(run.last) == max(map(on_top, permutations(run.first)))
            ),
            "each agent has her bundle and her last item": (
                held == [bundle | {j} for bundle, j in zip(t.bundles, run.last, strict=True)]
            ),
            "every capacity is filled": tuple(map(len, held)) == t.market.capacities,
        },
        nontrivial=on_top(run.last) > on_top(run.first),
    )


PHASES = Claim(
    "GSVY.alg1",
    "Matching, searching and rematching give disjoint bundles that fill the capacities.",
    ONE_SIDED,
    checks=[
        Check(
            _three_phases,
            markets,
            {
                "no rematching": {"algorithm": no_rematching},
                "no capacities": {"algorithm": no_capacities},
            },
        )
    ],
    nontrivial="the rematching gains",
)


def _ends_at_local_optimum(
    market: OneSidedMarket, epsilon: Fraction, algorithm: Algorithm = local_search
) -> Outcome | None:
    if not (t := Trace.of(market, epsilon, algorithm)):
        return None
    held, gains = list(t.run.start), []
    for swap in t.run.swaps:
        before = math.prod(t.endowed(i, held[i]) for i in t.searchers)
        for i in (i for i in (swap.agent, swap.partner) if i is not None):
            held[i] ^= {j for j in (swap.gives, swap.gets) if j is not None}
        gains.append(
            math.prod((t.endowed(i, held[i]) for i in t.searchers), start=1 / Fraction(before))
        )
    return require(
        {
            "the swaps lead from the start to the end": all(
                held[i] == t.bundles[i] for i in t.searchers
            ),
            "each gains what it says": gains == [swap.gain for swap in t.run.swaps],
            "each beats the threshold": not any(map(t.small, gains)),
            "no swap is left": t.is_local_optimum(),
        },
        nontrivial=gains,
    )


def _no_threshold(market: OneSidedMarket, **options: Fraction) -> LocalSearch:
    run = local_search(market, epsilon=Fraction(1, 10**6), check_hypotheses=False)
    return replace(run, epsilon=options["epsilon"])


def _with_slight_gain(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield {"market": OneSidedMarket([[200, 100, 101]], 2), "epsilon": Fraction(1)}
    yield from markets(rng, effort)


SWAPS = Claim(
    "GSVY.alg2",
    "The search makes full and partial swaps that beat the threshold, until none is left.",
    ONE_SIDED,
    checks=[
        Check(
            _ends_at_local_optimum,
            _with_slight_gain,
            {"no swaps": {"algorithm": no_swaps}, "no threshold": {"algorithm": _no_threshold}},
        )
    ],
    nontrivial="a swap is made",
    arithmetic=ARITHMETIC,
)


def _few_swaps(
    market: OneSidedMarket, epsilon: Fraction, algorithm: Algorithm = local_search, most: int = 0
) -> Outcome | None:
    if not (t := Trace.of(market, epsilon, algorithm)):
        return None
    growth, swaps = most or t.m, len(t.run.swaps)
    return require(
        {
            "no endowed value can grow by more than the factor": all(
                t.endowed(i, t.rest) <= growth * t.endowments[i] for i in t.searchers
            ),
            "(1 + ε̄)^swaps is at most that factor": (1 + epsilon / 6) ** swaps <= growth**t.m,
            "each bundle is one short of its capacity": (
                tuple(len(bundle) + 1 for bundle in t.bundles) == t.market.capacities
            ),
            "no swap is left": t.is_local_optimum(),
        },
        nontrivial=swaps,
        measured=swaps * math.log1p(epsilon / 6) / (t.m * math.log(t.m)),
    )


CONVERGENCE = Claim(
    "GSVY.lem3.3",
    "The search ends at a local optimum after O(m log m / ε) swaps, one short of each capacity.",
    ONE_SIDED,
    checks=[
        Check(
            _few_swaps,
            markets,
            {"no swaps": {"algorithm": no_swaps}, "growth by 2 in place of m": {"most": 2}},
        )
    ],
    nontrivial="a swap is made",
    measure="the swaps made, as a part of those allowed",
    bound=1.0,
    arithmetic=ARITHMETIC,
)
