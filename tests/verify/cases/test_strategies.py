import numpy as np
import pytest
from hypothesis import find, given
from scipy import ndimage

from lattices import InputError
from verify import costs, domains, images, labels, spacings


@given(images("bcc", min_side=2, max_side=5, styles=["point"]))
def test_the_image_strategy_keeps_to_its_arguments(image):
    (point,) = np.argwhere(~image)
    assert len(set(point % 2)) == 1 and 2 <= min(image.shape) <= max(image.shape) <= 5


@given(spacings(3), costs((4, 5)), labels((4, 5), dtype=np.int16), domains((4, 5), ["maze"]))
def test_further_inputs_are_what_a_contract_passes(spacing, cost, image, maze):
    assert [type(length) for length in spacing] == [float] * 3 and min(spacing) > 0
    assert (cost.shape, cost.dtype) == ((4, 5), np.float64)
    assert cost.min() >= 0 and (cost == cost.astype(np.float32)).all()
    assert (image.shape, image.dtype, image.all()) == ((4, 5), np.int16, False)
    assert maze.dtype == bool and not maze.all() and ndimage.label(maze)[1] == 1


@pytest.mark.parametrize(
    ("strategy", "is_awkward"),
    [
        (spacings(2), lambda spacing: spacing[0] < 0.7 and spacing[1] > 1),
        (spacings(2), lambda spacing: spacing[1] < 0.7 and spacing[0] > 1),
        (costs((3, 3)), lambda cost: cost.min() == 0 < cost.max()),
        (labels((3, 3), dtype="uint64", styles=["large"]), lambda image: image.max() > 2**53),
    ],
)
def test_they_reach_the_awkward_values(strategy, is_awkward):
    assert is_awkward(find(strategy, is_awkward))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: spacings(0), "axes"),
        (lambda: costs((0, 2)), "costs needs a shape"),
        (lambda: costs((2,), styles=[]), "at least one"),
        (lambda: labels((2,), dtype=bool), "label type"),
        (lambda: labels((2,), dtype=3), "label type"),
        (lambda: domains((2,), ["labyrinth"]), "unknown style"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(InputError, match=message):
        make()
