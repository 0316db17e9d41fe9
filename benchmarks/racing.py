"""The images and the stopwatch of the transform's benchmarks."""

import math
import time

import numpy as np
from scipy import ndimage

REPEATS = 9

# The share of background in noise.
SPARSE = 0.001
DENSE = 0.5

# Blobs are noise of this side, enlarged, and cut at this level.
BLOB_GRID = 8
BLOB_LEVEL = 0.4


def images(shape):
    """Sparse noise, dense noise and large blobs. All have foreground on the border."""
    random = np.random.default_rng(0)
    noise = random.random(shape, np.float32)
    noise.flat[noise.argmin()] = 0  # so that a small image has background too
    coarse = random.random([BLOB_GRID] * len(shape), np.float32)
    smooth = ndimage.zoom(coarse, [side / BLOB_GRID for side in shape], order=1)
    return {
        "sparse": (noise > SPARSE).astype(np.uint8),
        "dense": (noise > DENSE).astype(np.uint8),
        "blobs": (smooth > BLOB_LEVEL).astype(np.uint8),
    }


def sparse_noise(shape):
    return np.random.default_rng(0).random(shape, np.float32) > SPARSE


def race(*runners, repeats=REPEATS, calls=1):
    """Each runner's best time in seconds. They take turns, so that a busy moment hits them all."""
    best = [math.inf] * len(runners)
    for _ in range(repeats + 1):  # one more, since the first may compile
        for index, runner in enumerate(runners):
            start = time.perf_counter()
            for _ in range(calls):
                runner()
            best[index] = min(best[index], (time.perf_counter() - start) / calls)
    return best
