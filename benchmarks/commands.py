"""Whole commands, start-up included: certificates, weight search, fuzzing, large volumes.

Each `target` is the time that a command should stay under, in seconds. Name some of `PARTS` to run
only those.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy.ndimage import distance_transform_edt

from verify.audit.printed import COLUMNS

SIDE = 1024  # of the volume, which has a byte for each voxel: 1 GiB
BACKGROUND_VOXELS = 5000
ALTERED_VOXEL = (700, 300, 500)
POLL_SECONDS = 0.01  # between two readings of a command's memory
START_UP_RUNS = 3  # the quickest of these counts, so that caches are warm

EUCLIDEAN_SHAPE = (256, 256, 256)
SOURCE_SHARES = {"sparse": 1e-5, "dense": 0.3}  # of the voxels
VOXEL_SIZE = (2.5, 0.7, 0.7)

# No wedges fit this face and two scans are right, so every single background point is tried.
HALF_SPACE = """
from verify import certify
certificate = certify("z2:3,4", shape=(44, 44), half_spaces=[((1, 2), 127)])
assert certificate.properties["two_scan_exact"].method == "single points"
"""


class Measurement(NamedTuple):
    seconds: float
    peak_megabytes: float  # of anonymous memory
    output: str


def anonymous_megabytes(pid):
    """Memory that is backed by no file. Linux only."""
    for line in Path(f"/proc/{pid}/status").read_text().splitlines():
        if line.startswith("RssAnon:"):
            _name, kilobytes, _unit = line.split()
            return int(kilobytes) / 1024
    return 0  # the process has ended


def run(folder, *words):
    """Measure one chamfer-verify command, which must reach the verdict "holds" or "fails"."""
    command = [sys.executable, "-m", "verify", *words]
    peak = 0
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, anonymous_megabytes(process.pid))
            time.sleep(POLL_SECONDS)
        seconds = time.perf_counter() - start
        assert process.returncode in (0, 1), words
        output.seek(0)
        return Measurement(seconds, peak, output.read())


def warm_seconds(folder, *words):
    return min(run(folder, *words).seconds for _ in range(START_UP_RUNS))


def python_seconds(code):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", code], check=True)
    return time.perf_counter() - start


def show(label, seconds, *, target=None, remark=""):
    aim = f"(target {target})" if target else ""
    print(f"{label:66}{seconds:7.2f} s  {aim:12} {remark}", flush=True)


def start_up(folder):
    np.save(Path(folder, "small.npy"), np.eye(64, dtype=np.uint8))
    show("--help", warm_seconds(folder, "--help"), target=0.5)
    seconds = warm_seconds(folder, "transform", "small.npy", "small-map.npy", "--mask", "z2:3,4")
    show("transform, 64×64, warm", seconds, target=2)
    with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(Path(folder, "no-kernels-yet"))):
        cold = run(folder, "transform", "small.npy", "small-map.npy", "--mask", "z2:3,4")
    show("the same, with its kernels still to compile", cold.seconds)


def certificates(folder):
    slowest = max(run(folder, "certify", mask).seconds for mask in COLUMNS)
    show(f"certify, slowest of the paper's {len(COLUMNS)} masks", slowest, target=5)
    for mask in ("z3:10,14,17,22,24,30", "z4:3,4,5,6"):
        show(f"certify {mask}", run(folder, "certify", mask).seconds, target=20)

    seconds = python_seconds(HALF_SPACE)
    show("certify from Python, 44×44 with a half-space", seconds, target=5)

    # Untimed: it leaves a certificate about a large box among those to recheck.
    run(folder, "certify", "bcc:13,15", "--shape", "512x512x512")
    written = list(Path(folder, "chamfer-reports").glob("certificate*.json"))
    slowest = max(run(folder, "recheck", path).seconds for path in written)
    show(f"recheck, slowest of {len(written)}", slowest, target=1)


def weight_search(folder):
    targets = {
        "bcc --vectors 4 --max-weight 100": 30,
        "fcc --vectors 4 --max-weight 100": 30,
        "z3 --vectors 4 --max-weight 100": 30,
        "z3 --vectors 3 --spacing 1,1,2.5 --max-weight 30": 60,
    }
    for words, target in targets.items():
        show(f"optimize {words}", run(folder, "optimize", *words.split()).seconds, target=target)


def fuzzing(folder):
    targets = {
        "scipy-chessboard": 15,
        "opencv-l2-5": 15,
        "scipy-chessboard --ndim 3": None,
        "scipy.ndimage:distance_transform_edt": 30,
        "scipy-edt": 30,
        "skimage-geometric": 30,
    }
    for words, target in targets.items():
        measured = run(folder, "fuzz", *words.split(), "--seed", "1", "--json")
        result = json.loads(measured.output)
        remark = f"{result['verdict']}, {result['cases']} cases"
        show(f"fuzz {words}", measured.seconds, target=target, remark=remark)


def measure_on_volume(folder, command, label):
    measured = run(folder, command, "image.npy", "map.npy", "--mask", "z3:3,4,5", "--json")
    result = json.loads(measured.output)
    first_wrong = result.get("first_wrong") or ""
    remark = f"{measured.peak_megabytes:.0f} MB anonymous, {result['verdict']} {first_wrong}"
    show(f"{SIDE}³ {label}", measured.seconds, remark=remark)


def volume(folder):
    image = np.lib.format.open_memmap(Path(folder, "image.npy"), "w+", np.uint8, (SIDE,) * 3)
    image[...] = 1
    background = np.random.default_rng(0).integers(SIDE, size=(3, BACKGROUND_VOXELS))
    image[tuple(background)] = 0
    measure_on_volume(folder, "transform", label="transform")
    measure_on_volume(folder, "check", label="check")
    np.load(Path(folder, "map.npy"), mmap_mode="r+")[ALTERED_VOXEL] -= 1
    measure_on_volume(folder, "check", label="check, one voxel altered")


def euclidean(folder):
    """The target is the time that SciPy took to compute the map."""
    random = np.random.default_rng(0)
    for name, share in SOURCE_SHARES.items():
        image = random.random(EUCLIDEAN_SHAPE) > share
        np.save(Path(folder, "sources.npy"), image)
        for spacing in (None, VOXEL_SIZE):
            start = time.perf_counter()
            distances = distance_transform_edt(image, spacing)
            target = round(time.perf_counter() - start, 1)
            flags = ["--spacing", ",".join(map(str, spacing))] if spacing else []
            words = ["check", "sources.npy", "lines.npy", "--metric", "euclidean", *flags]
            for dtype in ("float64", "float32"):
                np.save(Path(folder, "lines.npy"), distances.astype(dtype))
                verdict = json.loads(run(folder, *words, "--json").output)["verdict"]
                label = f"256³ check, Euclidean, {name}, {dtype} {' '.join(flags)}"
                show(label, warm_seconds(folder, *words), target=target, remark=verdict)


PARTS = (start_up, certificates, weight_search, fuzzing, euclidean, volume)


def main(names):
    with tempfile.TemporaryDirectory() as folder:
        for part in PARTS:
            if part.__name__ in names or not names:
                part(folder)


if __name__ == "__main__":
    main(sys.argv[1:])
