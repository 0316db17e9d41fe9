from itertools import permutations

import numpy as np
import pytest

from lattices.transform import transposing


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4", "i8"])
@pytest.mark.parametrize("shape", [(37, 19, 21), (5, 400, 9), (3, 2, 3000)])
def test_it_copies_as_numpy_does(shape, dtype):
    source = np.random.default_rng(0).integers(200, size=shape).astype(dtype)
    for axes in permutations(range(3)):
        for turned in (source.transpose(axes), source[::-1].transpose(axes), source[:, ::2].T):
            target = np.zeros(turned.shape, dtype)
            transposing.copy(target, turned)
            np.testing.assert_array_equal(target, turned)
