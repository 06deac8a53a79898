"""Hosseini and Vazirani: matching markets by Nash bargaining."""

from . import cutting_planes, entropy, experiments, frank_wolfe, games, models, smoothing
from . import disagreement_bounds as gains
from . import one_sided_bounds as plain
from . import two_sided_bounds as sides
from . import type_bounds as types

CLAIMS = (
    *(games.CONNECTION, games.EXAMPLE, games.AXIOMS),
    *(models.MATCHINGS, models.LINES, models.SEPARATE, models.PROGRAMS),
    *(plain.LEMMA, plain.BEST, plain.EQUAL, plain.REMARK, plain.SORTED, plain.FIGURE),
    *(plain.SEPARABLE, plain.NONSEPARABLE, gains.GAIN, gains.AT_ZERO, types.TYPES, types.TWO_TYPES),
    *(sides.SIDES, sides.UNIFORM, sides.ALL_GOODS, sides.KNAPSACK),
    *(frank_wolfe.ALGORITHM, frank_wolfe.RATIONAL, smoothing.LIPSCHITZ, frank_wolfe.STOPPING),
    *(smoothing.DEFINITION, smoothing.FIGURE, smoothing.NONSEPARABLE, smoothing.MATRIX),
    *(smoothing.SEPARABLE, entropy.ALGORITHM, entropy.RATE, entropy.SCALING),
    *(cutting_planes.ALGORITHM, cutting_planes.START, *experiments.CLAIMS),
)
