"""Small problems with a cost image, drawn from a seed."""

import numpy as np

from lattices import Mask
from lattices.geometry.cost import COST_RULES

MASKS = [
    *map(Mask.parse, ["z2:3,4", "z2:1", "z2:5,7,11", "z2:0.5,0.75", "z3:3,4,5", "bcc:13,15"]),
    Mask("z1", {(1,): 2, (-1,): 5}, symmetry="none"),
    Mask("z2", {(1, 0): 2, (0, 1): 3, (-1, -1): 1}, symmetry="none"),
]


def costly_problems(count):
    """Foreground, mask, cells, cost, rule and whether the start pays. Costs are even, many zero."""
    random = np.random.default_rng(14)
    for number in range(count):
        mask = MASKS[number % len(MASKS)]
        shape = tuple(random.integers(1, 5 if mask.ndim == 3 else 8, mask.ndim))
        foreground = random.random(shape) < random.choice([0.6, 0.9])
        cells = mask.lattice.cells(shape) & (random.random(shape) < random.choice([0.8, 1]))
        cost = random.choice([0.0, 0, 2, 4, 6, 50], shape)
        yield foreground, mask, cells, cost, COST_RULES[number % 3], bool(random.integers(2))
