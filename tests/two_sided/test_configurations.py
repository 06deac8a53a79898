import math
from itertools import combinations

import numpy as np
import pytest

import nsw
from nsw import instances, referee
from nsw.model import TwoSidedMarket, ZeroWelfareError, nash_welfare, utilities
from nsw.two_sided import binary_flow, rates_from_prices, round_by_groups, round_configurations
from nsw.two_sided._best_team import best_teams


@pytest.mark.parametrize("epsilon", [0, 0.3, 5])
def test_the_best_team_is_missed_by_no_more_than_promised(epsilon):
    rng = np.random.default_rng(0)
    for _ in range(40):
        values, gains = rng.integers(1, 99, 8), rng.normal(size=8) / 4
        teams = (list(t) for size in (1, 2, 3, 4) for t in combinations(range(8), size))
        best = max(math.log(values[t].sum()) + gains[t].sum() for t in teams)
        score, team = max(
            best_teams(1, list(zip(range(8), values, gains, strict=True)), 4, epsilon)
        )
        assert score == pytest.approx(math.log(values[list(team)].sum()) + gains[list(team)].sum())
        assert best - math.log1p(epsilon) - 1e-12 <= score <= best + 1e-12


def test_zero_weights_and_forbidden_pairs():
    rng, solved = np.random.default_rng(0), 0
    for _ in range(80):
        values = rng.choice([0, 1, 4, 9, 30, math.nan], (2, 3, 5))
        market = TwoSidedMarket(*values, rng.integers(0, 5, 3), weights=[1, *rng.integers(0, 3, 7)])
        if not (best := referee.optimum(market).welfare):
            with pytest.raises(ZeroWelfareError):
                round_configurations(market)
            continue
        found, solved = round_configurations(market), solved + 1
        assert best <= found.guarantee * nash_welfare(
            utilities(market, found.assignment), market.weights
        )
        assert math.log(best) <= found.relaxed.log_bound
    assert solved >= 15


def test_past_enumeration_it_agrees_with_the_solver():
    market = instances.with_weights(
        instances.random_market(np.random.default_rng(0), 6, 24), "sides"
    )
    found, best = round_configurations(market), nsw.solve.match_market(market, gap=0).welfare
    assert best <= math.exp(found.relaxed.log_bound)
    assert best <= found.guarantee * nash_welfare(
        utilities(market, found.assignment), market.weights
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda market: round_by_groups(market, [[1, 1], [1, 0]]), "more than once"),
        (lambda market: round_by_groups(market, [[1, 1]]), "must be 2 × 2"),
        (lambda market: rates_from_prices(market, [0, 0], [1, 0]), "positive sum"),
        (binary_flow, "positive values to agree"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(nsw.InputError, match=message):
        call(TwoSidedMarket([[1, 2], [2, 1]], [[1, 1], [1, 1]]))


@pytest.mark.parametrize("seed", range(30))
def test_rounding_keeps_the_chances_and_the_seats_of_any_noisy_shares(seed):
    rng = np.random.default_rng(seed)
    x = rng.dirichlet(np.ones(4), 7).T[:3] * (rng.random((3, 7)) < seed / 20)
    x[:, 0] = np.array([0.5, 0.5 - 1e-9, -1e-9]) * bool(seed)
    seats = np.ceil(x.sum(axis=1)).astype(int)
    lottery = round_by_groups(TwoSidedMarket(rng.random((3, 7)), np.ones((3, 7)), seats), x)
    held = np.array([np.equal.outer(range(3), mu) for _, mu in lottery])
    assert np.tensordot([p for p, _ in lottery], held, 1) == pytest.approx(x, abs=1e-6)
    assert (np.abs(held.sum(axis=2) - x.sum(axis=1)) < 1).all()
    assert held[:, :, 0].any(axis=1).all() == bool(seed)
