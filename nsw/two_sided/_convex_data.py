"""A market as the numbers in Kampani's program and its dual."""

from typing import Any

import numpy as np

from nsw.engines import _conic
from nsw.model import HypothesisError, TwoSidedMarket, ZeroWelfareError
from nsw.model._numbers import FloatArray, IntArray

from ._hypotheses import require_additive

NAME = "Kampani's program"


def checked_tables(market: TwoSidedMarket) -> FloatArray:
    """Return both sides' values, with 0 at a firm without a seat, once the hypotheses hold."""
    require_additive(market, NAME)
    if (
        2 * np.array(market.weights) * np.repeat([market.n, market.m], [market.n, market.m]) != 1
    ).any():
        raise HypothesisError(f'{NAME} gives each side half the weight: pass weights="sides"')
    tables: FloatArray = (
        np.array(market.tables(), dtype=float) * np.sign(market.capacities)[:, None]
    )
    for kind, labels, best in (
        ("firm", market.firms, tables[0].max(axis=1)),
        ("worker", market.workers, tables[1].max(axis=0)),
    ):
        if not best.all():
            raise ZeroWelfareError(f"{NAME} can give {kind} {labels[int(best.argmin())]} nothing")
    return tables


def side_weights(market: TwoSidedMarket) -> FloatArray:
    """Return ``1 / n`` for each firm, and then ``1 / m`` for each worker."""
    return np.array([2 * weight for weight in market.weights], dtype=float)


def best_values(tables: FloatArray) -> FloatArray:
    """Return each firm's largest value, and then each worker's: their units in a program."""
    return np.concatenate([tables[0].max(axis=1), tables[1].max(axis=0)])


def edge_worth(tables: FloatArray, rates: Any) -> tuple[IntArray, IntArray, Any]:
    """Return the edges' firms and workers, and what each is worth at rates in those units."""
    cp, unit, n = _conic.cvxpy(), best_values(tables), tables.shape[1]
    i, j = np.nonzero(tables.sum(axis=0))
    worth = cp.multiply(tables[0, i, j] / unit[i], rates[i])
    return i, j, worth + cp.multiply(tables[1, i, j] / unit[n + j], rates[n + j])
