"""Local search by ejection chains, on the options that the prices make look good."""

import numpy as np

from nsw.engines._kernels.chains import improve
from nsw.engines._kernels.options import regrets
from nsw.model._numbers import BoolArray, IntArray

from ._choices import Choices
from ._prices import Prices, priced
from ._race import Race

_CHAIN_WORK = 20_000_000  # steps in one pass
_MOST_PASSES = 30
_BREADTH = 3  # options a place
_MOST_TIES = 20_000  # further options, if they cost less than a firm's part of the gap


class LocalSearch:
    """`mark`, `base` and `regret` are the parts of the prices' bound, in the kernels' units."""

    def __init__(self, race: Race, choices: Choices, prices: Prices) -> None:
        self._race, self._choices, graph = race, choices, race.graph
        self.mark, self.base = choices.terms(prices)
        self._seat = choices.scale * np.r_[prices.seat, 0]
        if graph.limits is None:
            self.regret = regrets(choices.options.first, choices.options.gain + self.mark)
        else:
            self.regret = choices.scale * choices.column(priced(choices.envelope, prices).regret)
        few = _BREADTH * int(max(graph.m, (race.assignment >= 0).sum())) + 10 * graph.n
        counts = [min(count, len(self.mark) - 1) for count in (few, few + _MOST_TIES)]
        self._limits = np.partition(self.regret, counts)[counts]

    def run(self, assignment: IntArray) -> int:
        """Offer an assignment to the race, and its improvements. Return the work done."""
        race, graph, edge = self._race, self._race.graph, self._choices.edge
        race.offer(assignment)
        if not race.running:
            return 0
        held = self._held(assignment)
        limit = np.clip(race.gap * graph.counted / graph.n, *self._limits)
        keep = np.flatnonzero((self.regret <= limit) | held)
        options, used, base = self._choices.options.only(keep), held[keep], self.base
        if graph.loads.least.any() or len(graph.loads.room) > 1:
            # Chains know of no minimums or groups. With every load held as it is, those are kept.
            load = np.bincount(options.firm[used], minlength=graph.n + 1)
            base = base - (options.capacity - load) * self._seat
            options = options._replace(capacity=load)
        effort, work = min(max(_CHAIN_WORK // (1 + int(used.sum())), 100), 3000), 0
        for _ in range(_MOST_PASSES):
            made, steps = improve(options, used, self.mark[keep], base, effort)
            work += 3 * steps
            if made:
                edges = edge[keep[used]]
                race.offer(graph.assignment(edges[edges < graph.size]))
            if not (made and race.running):
                break
        return work

    def _held(self, assignment: IntArray) -> BoolArray:
        graph, options = self._race.graph, self._choices.options
        if graph.limits is None:
            held: BoolArray = options.firm == (assignment % (graph.n + 1))[options.worker]
            return held
        return np.isin(self._choices.edge, graph.edges(assignment))
