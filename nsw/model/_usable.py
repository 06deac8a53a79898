"""Which allowed pairs can be used, when the whole of the smaller side must be matched."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ._errors import InfeasibleError
from ._labels import Labels, group_of
from ._numbers import BoolArray


def usable_pairs(allowed: BoolArray, agents: Labels, goods: Labels) -> BoolArray:
    """Return the pairs that lie in some matching of the whole smaller side, or say why none does.

    Given one such matching, those are the pairs on an alternating cycle, or on an alternating path
    to a node that is left over.
    """
    turned = len(agents) > len(goods)
    edges = sparse.csr_array(allowed.T if turned else allowed)
    (rows, columns), (left, right) = edges.shape, edges.nonzero()
    mate = csgraph.maximum_bipartite_matching(edges, perm_type="column")
    # A matched row is merged with its column. Node `columns` stands for the unmatched rows if there
    # are any, and else for all the rows that would make the two sides equal.
    tails, heads = np.where(mate >= 0, mate, columns)[left], right
    if mate.min() >= 0:
        spare = np.setdiff1d(np.arange(columns), mate)
        tails = np.r_[tails, spare, np.full(columns, columns)]
        heads = np.r_[heads, np.full(len(spare), columns), np.arange(columns)]
    moves = sparse.csr_array((np.ones(len(tails)), (tails, heads)), (columns + 1,) * 2)
    if mate.min() < 0:
        wanted = np.sort(csgraph.breadth_first_order(moves, columns)[0])[:-1]
        crowd = [i for i in range(rows) if mate[i] < 0 or mate[i] in wanted]
        sides = [("agent", agents), ("good", goods)][:: -1 if turned else 1]
        who, what = (
            group_of(noun, labels, group)
            for (noun, labels), group in zip(sides, (crowd, wanted.tolist()), strict=True)
        )
        only = f"only with {what}" if len(wanted) else "with nothing"
        raise InfeasibleError(f"not all can be matched: {who} may be paired {only}")
    group = csgraph.connected_components(moves, connection="strong")[1]
    usable: BoolArray = group[mate][:, None] == group[:columns]
    return allowed & (usable.T if turned else usable)
