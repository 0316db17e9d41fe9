import numpy as np
import pytest
from tools import RULES, SHEARED

from verify.cases.stack import Box
from verify.contract.contract import declare
from verify.oracle.graph import Problem


@pytest.mark.parametrize("outside", RULES)
@pytest.mark.parametrize(("mask", "shape"), [(SHEARED, (2, 3)), ("bcc:13,15", (3, 3, 2))])
def test_a_box_has_each_image_once_with_the_oracles_map(mask, shape, outside):
    box = Box(declare(mask, outside=outside), shape)
    _without_background, stack = box.items()
    images = [box.blank.foreground, *stack.foreground]
    assert len({image.tobytes() for image in images}) == 2 ** box.cells.sum()
    for image, expected in zip(stack.foreground, stack.maps()):
        assert np.array_equal(expected, Problem(image, mask, outside, None).distances())
