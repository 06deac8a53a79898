"""The matchings of positive welfare, which the claims of several papers go through."""

from nsw import referee
from nsw.model import TwoSidedMarket


def positive_matchings(market: TwoSidedMarket) -> list[referee.Matching]:
    """Return every matching in which all firms and workers have something."""
    return [mu for mu in referee.matchings(market, content_workers=True) if mu.product]
