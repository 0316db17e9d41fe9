"""Kernels for other processors than this one, and under numba's switch for debugging."""

import os
import platform
import subprocess
import sys

import pytest

CHECK = """
import numpy as np
from lattices import distance_transform
from lattices.transform.host import REGISTER_BYTES
from verify import oracle_distances

random = np.random.default_rng(0)
for mask, dtype in (("z2:5,7,11", "i4"), ("opencv-l2-5", "f4"), ("z2:1,sqrt(2)", "f8")):
    for side in (3, 31, 64, 150):
        image = random.random((5, side)) > 0.03
        image[0, 0] = False
        expected = oracle_distances(image, mask).astype(dtype)
        assert (distance_transform(image, mask, dtype=dtype) == expected).all()
cube = random.random((5, 4, 70)) > 0.03
assert (distance_transform(cube, "bcc:13,15") == oracle_distances(cube, "bcc:13,15")).all()
walls = {"outside": "confined", "domain": np.eye(3)}
assert distance_transform(np.arange(9).reshape(3, 3), "z2:100,1", **walls)[2, 2] == 2
print(REGISTER_BYTES)
"""


def register_bytes_under(tmp_path, **variables):
    environment = os.environ | variables | {"NUMBA_CACHE_DIR": str(tmp_path)}
    return int(subprocess.check_output([sys.executable, "-c", CHECK], env=environment))


@pytest.mark.heavy
@pytest.mark.skipif(platform.machine() != "x86_64", reason="it names the features of x86")
@pytest.mark.parametrize(
    ("name", "features", "size"), [("x86-64", "+sse2", 16), ("haswell", "+avx,+avx2", 32)]
)
def test_narrower_registers_give_the_same_maps(name, features, size, tmp_path):
    held_to = {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
    assert register_bytes_under(tmp_path, **held_to) == size


@pytest.mark.heavy
def test_kernels_work_with_the_jit_disabled(tmp_path):
    assert register_bytes_under(tmp_path, NUMBA_DISABLE_JIT="1") >= 16
