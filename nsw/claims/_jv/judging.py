"""The test that an exact algorithm is exact."""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from nsw import referee
from nsw.claims._claim import Outcome, require
from nsw.model import InputError, TwoSidedMarket, ZeroWelfareError, nash_product, utilities
from nsw.model._welfare import Assignment

Algorithm: TypeAlias = Callable[[TwoSidedMarket], Assignment]


def product_of(market: TwoSidedMarket, assignment: Assignment) -> Fraction | None:
    """Return the Nash product, or None for an assignment that is not feasible."""
    try:
        return nash_product(utilities(market, assignment))
    except InputError:
        return None


def achieved(market: TwoSidedMarket, algorithm: Algorithm) -> Fraction | None:
    """Return `product_of` the algorithm's matching, or 0 if it reports that the optimum is 0."""
    try:
        return product_of(market, algorithm(market))
    except ZeroWelfareError:
        return Fraction(0)


def optimal(market: TwoSidedMarket, algorithm: Algorithm) -> Outcome:
    """Compare with enumeration. A case is nontrivial if its positive products are not all equal."""
    products = {mu.product for mu in referee.matchings(market, content_workers=True)} - {0}
    best, found = max(products, default=0), achieved(market, algorithm)
    return require(
        {
            "the matching keeps the capacities": found is not None,
            f"the algorithm's product {found} is the optimum {best}": found in (best, None),
        },
        nontrivial=len(products) > 1,
    )
