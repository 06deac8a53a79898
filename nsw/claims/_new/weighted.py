"""Weighted two-sided welfare: the flow, the configuration program, and its rounding."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nsw import referee
from nsw.claims._claim import Case, Check, Claim, Outcome, draws, require
from nsw.instances import flow_trap, fractional_teams, random_market, random_shape, with_weights
from nsw.model import InputError, TwoSidedMarket, bundles
from nsw.model._welfare import Assignment
from nsw.two_sided import (
    configuration_relaxation,
    favourite_flow,
    flow_or_configurations,
    round_by_groups,
    round_configurations,
)

from .cases import FLOATS, SLACK, WEIGHTED, ratio


def _weighted(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield {"market": with_weights(flow_trap(1000), "sides")}
    for weight in range(2, 9):  # random markets seldom have a fractional optimum
        yield {"market": with_weights(fractional_teams(), [weight] * 3 + [2] * 6)}
    for k in draws(30, effort):
        n, m = random_shape(rng)
        market = random_market(rng, n, m, values=(1, 30), zeros=0.15 * (k % 2))
        if referee.optimal_product(market):
            yield {"market": with_weights(market, rng.integers(1, 9, n + m) if k % 3 else "sides")}


def _flow_within(market: TwoSidedMarket, power: float = 1) -> Outcome:
    weights = market.weights[: market.n]
    bound = math.prod(float(market.m * a / sum(weights)) ** float(a) for a in weights)
    loss = ratio(market, favourite_flow(market).assignment)
    return require(
        {"the ratio is within the product": loss <= bound**power * SLACK},
        nontrivial=loss > SLACK,
        measured=loss / bound,
    )


def _traps(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield from (
        {"market": with_weights(flow_trap(10**k, size), "sides")}
        for k in (2, 4)
        for size in (2, 3, 4)
    )
    # With one heavy firm the loss is above √(m/n), though each side weighs a half.
    of_workers = [[1001, 1000, 1000, 1000], [1000, 1001, 1001, 1001]]
    weights = [18, 2, 5, 5, 5, 5]
    yield {"market": TwoSidedMarket([[1, 1, 1, 0], [0, 0, 0, 1]], of_workers, 3, weights=weights)}
    yield from _weighted(rng, effort)


FLOW = Claim(
    "NEW.weighted-flow",
    "The weighted flow loses up to the product of (m a / A)^a: √(m/n) if each firm weighs 1/(2n).",
    WEIGHTED,
    checks=[Check(_flow_within, _traps, {"that bound to the power 0.99": {"power": 0.99}})],
    nontrivial="the flow is not optimal",
    measure="the ratio over that bound",
    bound=1.0,
    arithmetic=FLOATS,
)


def _generation_is_complete(
    market: TwoSidedMarket, solve: Callable[..., Any] = configuration_relaxation
) -> Outcome:
    truth, conditions = float(referee.configuration_value(market)), {}
    for epsilon in (0, 0.5):
        found = solve(market, epsilon=epsilon)
        close = (
            found.value - 1e-7
            <= truth
            <= found.log_bound
            <= found.value + math.log1p(epsilon) + 1e-7
        )
        conditions[f"at ε = {epsilon}, the optimum is enclosed to log(1 + ε)"] = close
    gap = math.exp(truth) / referee.optimum(market).welfare
    conditions["it is a relaxation"] = gap * SLACK >= 1
    return require(conditions, nontrivial=gap > SLACK)


def _whole_only(market: TwoSidedMarket, epsilon: float) -> Any:
    best = math.log(referee.optimum(market).welfare)
    return replace(configuration_relaxation(market), value=best, log_bound=best + 1e-8)


PROGRAM = Claim(
    "NEW.configuration",
    "Column generation solves the configuration program to within log(1 + ε).",
    WEIGHTED,
    checks=[
        Check(_generation_is_complete, _weighted, {"whole matchings alone": {"solve": _whole_only}})
    ],
    nontrivial="the program's optimum is above every matching",
    arithmetic="floating point, to 1e-7, against a listing of every team",
)


def _groups_keep_nearly_all(
    market: TwoSidedMarket,
    mixture: Sequence[Assignment],
    rounding: Callable[..., list[tuple[float, Assignment]]] = round_by_groups,
    allowed: float = 1 / math.e,
) -> Outcome:
    def shares(lottery: Sequence[tuple[float, Assignment]]) -> Any:
        return sum(p * np.equal.outer(range(market.n), mu) for p, mu in lottery)

    def logarithms(lottery: Sequence[tuple[float, Assignment]]) -> Any:
        values = [
            list(map(market.firm_value, range(market.n), bundles(market, mu))) for _, mu in lottery
        ]
        return [p for p, _ in lottery] @ np.log(np.array(values, dtype=float).clip(min=1e-300))

    given = [(1 / len(mixture), mu) for mu in mixture]
    lottery = rounding(market, shares(given))
    try:
        loss = float((logarithms(given) - logarithms(lottery)).max())
    except InputError:
        return require({"every matching keeps the capacities": False})
    return require(
        {
            "every pair keeps its chance": np.allclose(shares(lottery), shares(given), atol=1e-7),
            "no firm loses more than allowed": loss <= allowed,
        },
        nontrivial=loss > 1e-7,
        measured=loss,
    )


def _unsorted(market: TwoSidedMarket, shares: Any) -> list[tuple[float, Assignment]]:
    ones = np.ones((market.n, market.m))
    return round_by_groups(TwoSidedMarket(ones, ones, market.capacities), shares)


def _mixtures(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    # Two stars and many small workers go round three firms, one of which has all the small ones.
    for small in (6, 30):
        market = TwoSidedMarket([[10**4] * 2 + [1] * small] * 3, np.ones((3, 2 + small)))
        yield {
            "market": market,
            "mixture": [(k, (k + 1) % 3, *[(k + 2) % 3] * small) for k in range(3)],
        }
    market = TwoSidedMarket([[1, 1000, 1000, 1]] * 2, np.ones((2, 4)), 2)
    yield {"market": market, "mixture": [(0, 0, 1, 1), (1, 1, 0, 0)]}
    for _ in draws(80, effort):
        n, m = int(rng.integers(2, 5)), int(rng.integers(5, 12))
        mixture = [
            rng.permutation(np.r_[range(n), rng.integers(n, size=m - n)]).tolist()
            for _ in range(rng.integers(2, 6))
        ]
        seats = np.max([np.bincount(mu) for mu in mixture], axis=0)
        yield {
            "market": TwoSidedMarket(3 ** rng.integers(0, 6, (n, m)), np.ones((n, m)), seats),
            "mixture": mixture,
        }


GROUPS = Claim(
    "NEW.groups",
    "Rounding by unit groups keeps capacities and chances, and a firm loses at most 1/e in log.",
    WEIGHTED,
    checks=[
        Check(
            _groups_keep_nearly_all,
            _mixtures,
            {"groups in any order": {"rounding": _unsorted}, "the loss 0.35": {"allowed": 0.35}},
        )
    ],
    nontrivial="some firm loses",
    measure="a firm's largest loss",
    bound=1 / math.e,
    arithmetic="floating point, to 1e-7",
)


def _rounding_within(
    market: TwoSidedMarket, solve: Callable[[TwoSidedMarket], Any] = round_configurations
) -> Outcome:
    allowed = math.exp(sum(market.weights[: market.n]) / math.e) * (1 + 1e-4) * SLACK
    loss = ratio(market, solve(market).assignment)
    gap = math.exp(referee.configuration_value(market)) / referee.optimum(market).welfare
    return require(
        {"the program's value is within e^(A/e) (1 + ε) of the result": loss * gap <= allowed},
        nontrivial=gap > SLACK,
        measured=loss * gap,
    )


OPEN = Claim(
    "GSVY.open.weighted",
    "For additive firms of total weight A, rounding that program is within e^(A/e) (1 + ε).",
    WEIGHTED,
    checks=[
        Check(_rounding_within, _weighted, {"the flow in its place": {"solve": favourite_flow}})
    ],
    nontrivial="the program's optimum is above every matching",
    measure="the program's welfare over the result",
    bound=math.exp(1 / math.e),
    arithmetic=FLOATS,
)


def _better_within(
    market: TwoSidedMarket, solve: Callable[[TwoSidedMarket], Assignment] = flow_or_configurations
) -> Outcome:
    x, loss = market.m / market.n, ratio(market, solve(market))
    flow = ratio(market, favourite_flow(market).assignment)
    curve = math.exp(min((x - 1) * math.log(2), 1 / math.e) / (1 + x))
    return require(
        {
            "the flow is within 2^((x - 1) / (x + 1))": flow <= 2 ** ((x - 1) / (x + 1)) * SLACK,
            "the better one is within the lower curve": loss <= curve * (1 + 1e-4) * SLACK,
            "that curve is below 1.1565": curve < 1.1565,
        },
        nontrivial=flow > SLACK,
        measured=loss,
    )


def _equal(rng: np.random.Generator, effort: float) -> Iterator[Case]:
    yield from ({"market": with_weights(case["market"], None)} for case in _traps(rng, effort))


BETTER = Claim(
    "NEW.better",
    "With equal weights, the better of the flow and the rounding is within 1.1565 (1 + ε).",
    WEIGHTED,
    checks=[
        Check(
            _better_within,
            _equal,
            {"the flow alone": {"solve": lambda market: favourite_flow(market).assignment}},
        )
    ],
    nontrivial="the flow alone is not optimal",
    measure="the optimal welfare over the result",
    bound=1.1565,
    arithmetic=FLOATS,
)
