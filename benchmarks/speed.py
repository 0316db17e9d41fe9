"""The transform against its peers: one run, one thread each, results compared.

Times are in ns for each point. A floor is the time to copy the input into a new array of the
output's type. Name some of `PARTS` to run only those. With NUMBA_CPU_NAME=haswell and
NUMBA_CPU_FEATURES=+avx,+avx2,+bmi2,+fma, a processor with AVX-512 is held to AVX2.
"""

import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import cv2
import dijkstra3d
import diplib
import numpy as np
from racing import images, race, sparse_noise
from scipy import ndimage

from lattices import Mask, distance_transform, pack
from lattices.transform.host import REGISTER_BYTES
from verify import check_map

OPENCV = {  # our name for a mask: OpenCV's distance type and mask size
    "chessboard": (cv2.DIST_C, 3),
    "opencv-l2-3": (cv2.DIST_L2, 3),
    "opencv-l2-5": (cv2.DIST_L2, 5),
}
FLOAT32_DRIFT = 1e-3  # relative; peers round fractional weights at every step
SMALL_CALLS = 200  # of a small image, timed together
CUBIC = "z3:3,4,5"
PACKED_MASKS = ("bcc:13,15,22", "bcc:13,15", "fcc:2,3")
CUBE = (256, 256, 256)

SEARCHED_SHAPES = ((2048, 2048), (160, 160, 160))
TRUE_LENGTHS = {2: "z2:1,sqrt(2)", 3: "z3:1,sqrt(2),sqrt(3)"}
UNIT_STEPS = {2: "z2:1,1", 3: "z3:1,1,1"}
WALL_SHARE = 0.2

HAS_AVX512 = REGISTER_BYTES == 64


def show(work, points, *, peer, ours, floor=None, target=""):
    """The ratio is the peer's time over ours."""
    times = (f"{'':9}" if t is None else f"{t / points * 1e9:9.2f}" for t in (peer, ours, floor))
    print(f"{work:52}{''.join(times)}{peer / ours:8.2f}  {target}", flush=True)
    return peer / ours


def opencv(image, name, *, ipp):
    cv2.ipp.setUseIPP(ipp)
    return partial(cv2.distanceTransform, image, *OPENCV[name])


def against_opencv(work, image, name, *, calls=1, target=""):
    """The peer is the quicker of OpenCV with IPP and without."""
    ours = partial(distance_transform, image, name, dtype=np.float32)
    floor = partial(image.astype, np.float32)
    rounds = []
    for ipp in (True, False):
        peer = opencv(image, name, ipp=ipp)
        np.testing.assert_allclose(
            ours(), peer(), rtol=0 if name == "chessboard" else FLOAT32_DRIFT
        )
        rounds.append(race(peer, ours, floor, repeats=5, calls=calls))
    peer, ours, floor = np.min(rounds, axis=0)
    return show(work, image.size, peer=peer, ours=ours, floor=floor, target=target)


def squares():
    ratios = [
        against_opencv(f"{side}², {kind}, {name}: OpenCV", image, name)
        for side in (1024, 4096)
        for kind, image in images((side, side)).items()
        for name in OPENCV
    ]
    mean, least = (4, 1.5) if HAS_AVX512 else (2.5, 1.2)
    print(f"  geometric mean {statistics.geometric_mean(ratios):.2f} (target {mean}), ", end="")
    print(f"least {min(ratios):.2f} (target {least})")


def cubes():
    for kind, image in images(CUBE).items():
        scipy = partial(ndimage.distance_transform_cdt, image, "chessboard")
        ours = partial(distance_transform, image, "z3:1,1,1")
        assert (ours() == scipy()).all()
        (peer,) = race(scipy, repeats=2)
        ours, floor = race(ours, partial(image.astype, np.int32))
        target = 40 if HAS_AVX512 else 20
        show(f"256³, {kind}: SciPy", image.size, peer=peer, ours=ours, floor=floor, target=target)


def tiles():
    for side, target in ((32, 1), (64, 2)):
        for kind, image in images((side, side)).items():
            work = f"{side}², {kind}, opencv-l2-5: OpenCV"
            against_opencv(work, image, "opencv-l2-5", calls=SMALL_CALLS, target=target)


def strips():
    for kind, image in images((100_000, 8)).items():
        for name in OPENCV:
            against_opencv(f"100000×8, {kind}, {name}: OpenCV", image, name, target=2)


def against_our_cube(work, runner, points, *, floor=None, most):
    """The peer is the transform of a cube in C order, for as many points."""
    cube = sparse_noise(CUBE)
    runners = [partial(distance_transform, cube, CUBIC), runner, *([floor] if floor else [])]
    peer, ours, *floor = race(*runners)
    peer *= points / cube.size
    target = f"{1 / most:.2f}: it takes {ours / peer:.2f} times as long, of at most {most}"
    show(work, points, peer=peer, ours=ours, floor=min(floor, default=None), target=target)


def layouts():
    cube = sparse_noise(CUBE)
    fortran = np.asfortranarray(cube)
    expected = distance_transform(cube, CUBIC)
    runners = {
        "256³ in Fortran order": partial(distance_transform, fortran, CUBIC),
        "the same, and its map too": lambda: distance_transform(
            fortran, CUBIC, out=np.empty(CUBE, np.int32, order="F")
        ),
    }
    for work, runner in runners.items():
        assert (runner() == expected).all()
        against_our_cube(f"{work}: our cube", runner, cube.size, most=1.2)
    for shape in ((1024, 820, 20), (1024, 1024, 17), (700, 1000, 24)):
        image = sparse_noise(shape)
        runner = partial(distance_transform, image, CUBIC)
        assert check_map(image, runner(), CUBIC).verdict == "holds"
        against_our_cube(f"{'×'.join(map(str, shape))}: our cube", runner, image.size, most=1.5)


def lattices():
    cube = sparse_noise(CUBE)
    for mask in map(Mask.parse, PACKED_MASKS):
        in_box = np.kron(cube, np.ones(mask.lattice.strides, bool))
        packed = partial(distance_transform, cube, mask, packed_box=in_box.shape)
        boxed = partial(distance_transform, in_box, mask)
        assert (packed() == pack(boxed(), mask.lattice)).all()
        against_our_cube(f"{mask}, packed: our cube", packed, cube.size, most=1.5)
        floor = partial(in_box.astype, np.int32)
        against_our_cube(f"{mask}, in its box: our cube", boxed, cube.size, floor=floor, most=2.5)


def from_the_centre(shape):
    centre = tuple(side // 2 for side in shape)
    image = np.ones(shape, bool)
    image[centre] = False
    return image, centre


def domains():
    for shape, target in zip(SEARCHED_SHAPES, (5, 2.5)):
        image, centre = from_the_centre(shape)
        holes = np.random.default_rng(0).random(shape) > WALL_SHARE
        blobs = images(shape)["blobs"].astype(bool)
        for kind, domain in {"holes": holes, "blobs": blobs}.items():
            domain[tuple(slice(None) if axis else x for axis, x in enumerate(centre))] = True
            mask = TRUE_LENGTHS[len(shape)]
            ours = partial(distance_transform, image, mask, domain=domain, outside="confined")
            peer = partial(dijkstra3d.euclidean_distance_field, np.asfortranarray(domain), centre)
            np.testing.assert_allclose(ours()[domain], peer()[domain], rtol=FLOAT32_DRIFT)
            peer, ours, floor = race(peer, ours, partial(image.astype, float), repeats=2)
            work = f"{shape[0]}^{len(shape)} in a domain, {kind}: dijkstra3d"
            show(work, image.size, peer=peer, ours=ours, floor=floor, target=target)


def costs():
    diplib.SetNumberOfThreads(1)
    for shape in SEARCHED_SHAPES:
        image, centre = from_the_centre(shape)
        cost = 1 + 9 * np.random.default_rng(0).random(shape, np.float32)
        every_neighbour = 3 ** len(shape) - 1
        weighted = partial(
            diplib.GreyWeightedDistanceTransform,
            cost,
            image,
            metric=diplib.Metric("connected", 0),
            mode="chamfer",
        )
        field = partial(
            dijkstra3d.distance_field, np.asfortranarray(cost), centre, connectivity=every_neighbour
        )
        for name, peer, masks in (
            ("dijkstra3d", field, UNIT_STEPS),
            ("DIPlib", weighted, TRUE_LENGTHS),
        ):
            ours = partial(distance_transform, image, masks[len(shape)], cost=cost)
            np.testing.assert_allclose(ours(), np.asarray(peer()), rtol=FLOAT32_DRIFT)
            times = dict(zip(("peer", "ours"), race(peer, ours, repeats=2)))
            show(f"{shape[0]}^{len(shape)} with a cost: {name}", image.size, **times, target=1.5)


def threads():
    """Here the floor is two threads that each transform half of the image, and never meet."""
    with ThreadPoolExecutor(2) as pool:
        for shape, mask in (((4096, 4096), "opencv-l2-5"), ((4096, 4096), "z2:3,4"), (CUBE, CUBIC)):
            image = sparse_noise(shape)
            transform = partial(distance_transform, mask=mask, dtype=np.float32)
            one, two = partial(transform, image), partial(transform, image, workers=2)
            assert one().tobytes() == two().tobytes()
            apart = partial(side_by_side, pool, transform, np.split(image, 2))
            times = dict(zip(("peer", "ours", "floor"), race(one, two, apart, repeats=30)))
            work = f"{shape[0]}^{len(shape)}, {mask}, 2 workers: one"
            show(work, image.size, **times, target=1.6)


def side_by_side(pool, function, arguments):
    return list(pool.map(function, arguments))


def checks():
    cube = sparse_noise(CUBE)
    check = partial(check_map, cube, distance_transform(cube, CUBIC), CUBIC)
    assert check().verdict == "holds"
    peer, ours = race(partial(distance_transform, cube, CUBIC), check)
    show("check_map of 256³: our cube", cube.size, peer=peer, ours=ours)


def scaling():
    for shape in ((552, 552, 552), (2560, 256, 256)):
        image = sparse_noise(shape)
        runner = partial(distance_transform, image, CUBIC)
        against_our_cube(f"{'×'.join(map(str, shape))}: our cube", runner, image.size, most=1.2)


PARTS = (squares, cubes, tiles, strips, layouts, lattices, domains, costs, threads, checks, scaling)


def main(names):
    cv2.setNumThreads(1)
    print(f"vector registers of {REGISTER_BYTES} bytes")
    print(f"{'work: peer':52}     peer     ours    floor   ratio  target")
    for part in PARTS:
        if part.__name__ in names or not names:
            part()


if __name__ == "__main__":
    main(sys.argv[1:])
