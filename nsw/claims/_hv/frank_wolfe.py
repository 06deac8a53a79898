"""Algorithm 1, Remark 5 and the stopping rule (23)."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from nsw.bargaining import Solution, frank_wolfe
from nsw.claims._claim import Case, Check, Claim, Erratum, Outcome, draws, require
from nsw.claims._irrational import optimum_in_root_seven
from nsw.claims.as_printed import first_slope_bounds
from nsw.instances import correlated_market, irrational_market, steep_market
from nsw.model import BargainingMarket, LinearMarket

from .cases import CONIC, LINEAR, agrees, hasty, markets, optimal_gains
from .chapters import FRANK_WOLFE

_PAIR = [[2, 1], [3, 1]]


def _converges(
    market: BargainingMarket, step: str, gap: float, solver: Callable[..., Solution] = frank_wolfe
) -> Outcome:
    return agrees(market, solver(market, gap=gap, step=step, iterations=20_000), gap)


def _printed_floors(market: BargainingMarket, **options: Any) -> Solution:
    floors = first_slope_bounds(market)[1]
    return frank_wolfe(market, gap=options["gap"], floors=floors, iterations=300)


def _runs(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    market: BargainingMarket
    for market in (steep_market(), LinearMarket([[1, 0], [1, 0]]), LinearMarket(_PAIR)):
        yield {"market": market, "step": "search", "gap": 1e-3}
    for k, market in enumerate(markets(rng, effort, 18, LINEAR)):
        yield {"market": market, "step": ["search", "fixed"][k // 6 % 2], "gap": 1e-2}
    for market in markets(rng, effort, 8, ("1SAD", "1NAD"), most=3):
        yield {"market": market, "step": "search", "gap": 3e-2}


def _some_matching_can_start(values: Sequence[Sequence[int]]) -> Outcome:
    served = (
        all(row[j] for row, j in zip(values, p, strict=True))
        for p in permutations(range(len(values)))
    )
    return require({"the gradient exists at some whole matching": any(served)})


ALGORITHM = Claim(
    "HV.alg1",
    "Frank-Wolfe with whole matchings as its atoms converges to the bargaining solution.",
    FRANK_WOLFE,
    expected="repaired",
    checks=[
        Check(
            _converges,
            _runs,
            {
                "the start called optimal": {"solver": hasty(frank_wolfe)},
                "the printed floors of Corollary 3": {"solver": _printed_floors},
            },
        )
    ],
    errata=[
        Erratum(
            "It starts from a whole matching, and follows the gradient of the logarithms.",
            _some_matching_can_start,
            {"values": [[1, 0], [1, 0]]},
            "Every whole matching may leave someone with nothing. With the logarithm continued"
            " below a valid floor, as the paper goes on to suggest, any start will do.",
        )
    ],
    nontrivial="it takes more than one iteration",
    arithmetic=CONIC,
)


def _is_rational_mixture(market: LinearMarket, count: int, step: Any = "fixed") -> Outcome:
    """After `t` fixed steps, the `k`-th matching has the weight ``k / (1 + ... + t)``."""
    shares = frank_wolfe(market, gap=0, iterations=count + 1, step=step).shares.toarray()
    parts = (shares * math.comb(t + 1, 2) for t in range(1, count + 1))
    return require(
        {
            "the shares are whole multiples of such a weight": any(
                np.allclose(part, part.round(), rtol=0, atol=1e-9) for part in parts
            ),
            "each step adds at most one good an agent": np.count_nonzero(shares, axis=1).max()
            <= count + 1,
        },
        nontrivial=np.count_nonzero(shares) > market.n,
    )


_IRRATIONAL = [list(map(int, row)) for row in irrational_market().table()]


def _short_runs(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield {"market": LinearMarket(_IRRATIONAL), "count": 5}
    for _ in draws(30, effort):
        market = correlated_market(rng, "1LF", int(rng.integers(3, 20)))
        yield {"market": market, "count": int(rng.integers(3, 16))}


def _line_search_is_rational(values: Sequence[Sequence[int]]) -> Outcome | None:
    first = frank_wolfe(LinearMarket(values), iterations=2)
    utilities = optimum_in_root_seven(values)
    if utilities is None or not np.allclose(first.utilities, list(map(float, utilities))):
        return None
    return require(
        {"the first step, to (5 − √7) / 3, is rational": not any(u.b for u in utilities)}
    )


RATIONAL = Claim(
    "HV.rem5",
    "After t + 1 rational steps, the iterate is a rational mixture of at most t + 2 matchings.",
    FRANK_WOLFE,
    expected="repaired",
    checks=[Check(_is_rational_mixture, _short_runs, {"the line search": {"step": "search"}})],
    errata=[
        Erratum(
            "Every iterate of Algorithm 1 is a rational mixture.",
            _line_search_is_rational,
            {"values": _IRRATIONAL},
            "Its exact line search can be irrational, and so can the optimum. The remark holds"
            " for the fixed steps, and for a search by finitely many Newton steps, as the paper"
            " does it.",
        )
    ],
    nontrivial="the best iterate is not a whole matching",
    arithmetic="floating point, to 1e-9; exact in the field of √7 for the counterexample",
)


def _first_gap(market: LinearMarket, scale: float, kind: str) -> float:
    scaled = LinearMarket(
        market.values * scale, market.partner_values, disagreement=market.disagreement * scale
    )
    return float(getattr(frank_wolfe(scaled, iterations=1).trajectory[0], kind))


def _gap_is_certificate(market: LinearMarket, kind: str = "gap") -> Outcome:
    gaps = [_first_gap(market, scale, kind) for scale in (1, 2.0**-30, 2.0**30)]
    error = np.log(optimal_gains(market)).mean() - frank_wolfe(market, iterations=1).log_welfare
    return require(
        {
            "it is the same in any unit": np.allclose(gaps, gaps[0], rtol=0, atol=1e-9),
            "it is at least the error": gaps[0] >= error - 1e-9,
        },
        nontrivial=error > 1e-6,
    )


def _starts(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield {"market": LinearMarket(_PAIR)}
    for k in draws(24, effort):
        yield {"market": correlated_market(rng, "2LF" if k % 2 else "1LF", int(rng.integers(3, 8)))}


def _printed_gap_has_no_unit(values: Sequence[Sequence[int]]) -> Outcome:
    small, large = (_first_gap(LinearMarket(values), scale, "printed_gap") for scale in (1, 1e6))
    return require(
        {
            f"the gap is the same in two units ({small:.3f} and {large:.3f})": math.isclose(
                small, large
            )
        }
    )


def _printed_gap_is_defined(values: Sequence[Sequence[int]]) -> Outcome:
    found = _first_gap(LinearMarket(values), 1, "printed_gap")
    return require({"the printed gap is a number at the optimum": not math.isnan(found)})


STOPPING = Claim(
    "HV.eq23",
    "The gain of the linearisation, over the number of players, bounds the error in any unit.",
    FRANK_WOLFE,
    expected="repaired",
    checks=[Check(_gap_is_certificate, _starts, {"formula (23)": {"kind": "printed_gap"}})],
    errata=[
        Erratum(
            "Convergence is judged by that gain over the absolute value of the objective.",
            _printed_gap_has_no_unit,
            {"values": _PAIR},
            "The numerator is a true bound. Divide it by the number of players.",
        ),
        Erratum(
            "That ratio is also used for binary utilities.",
            _printed_gap_is_defined,
            {"values": [[1, 0], [0, 1]]},
            "Whenever all can have a good that they like, it is 0 / 0. The repair never is.",
        ),
    ],
    nontrivial="the start is not optimal",
    arithmetic="floating point, to 1e-9",
)
