"""Small transforms for the fuzzer to judge: right ones of several sorts, and broken ones."""

import heapq
import itertools
import os
import signal
import time

import numpy as np

BIG = 2**40


def vectors(ndim, *weights):
    """The mask of the 3ⁿ neighbours, weighted by their number of non-zero coordinates."""
    steps = (v for v in itertools.product((-1, 0, 1), repeat=ndim) if any(v))
    return {
        v: weights[np.count_nonzero(v) - 1] for v in steps if np.count_nonzero(v) <= len(weights)
    }


M34, M345 = vectors(2, 3, 4), vectors(3, 3, 4, 5)
M5711 = vectors(2, 5, 7) | {
    (a * x, b * y): 11 for a in (1, -1) for b in (1, -1) for x, y in ((1, 2), (2, 1))
}
BCC = {v: 13 for v in vectors(3, 0, 0, 1) if all(v)} | {
    tuple(2 * x for x in v): 15 for v in vectors(3, 1)
}


def scans(
    image,
    mask,
    *,
    outside=BIG,
    skip=lambda backward, row, vector: False,
    assign=False,
    passes=(False, True),
):
    """Two scans, a row at a time. `skip` leaves a vector out of a row."""
    may_turn = len(passes) == 2 or image.ndim > 2  # one scan alone depends on the order of the axes
    is_tall = image.ndim == 2 and image.shape[0] > 100 * image.shape[1] + 200
    if may_turn and is_tall:  # so many rows would be slow
        flipped = {v[::-1]: w for v, w in mask.items()}
        return scans(image.T, flipped, outside=outside, assign=assign, passes=passes).T
    longest = int(np.argmax(image.shape))
    if may_turn and image.shape[longest] > 1000 and longest != image.ndim - 1:
        order = [k for k in range(image.ndim) if k != longest] + [longest]
        turned = {tuple(v[k] for k in order): w for v, w in mask.items()}
        return scans(image.transpose(order), turned, outside=outside, passes=passes).transpose(
            np.argsort(order)
        )
    r, n = 2, image.shape[-1]
    dtype = np.float64 if any(isinstance(w, float) for w in mask.values()) else np.int64
    f = np.pad(np.where(image != 0, BIG, 0).astype(dtype), r, constant_values=outside)
    for backward in passes:
        half = {v: w for v, w in mask.items() if (v > (0,) * image.ndim) == backward}
        rows = list(np.ndindex(*image.shape[:-1]))
        for row in rows[::-1] if backward else rows:
            line = f[tuple(x + r for x in row)]
            for v, w in half.items():
                if any(v[:-1]) and not skip(backward, row, v):
                    offer = (
                        f[tuple(x + r + d for x, d in zip(row, v))][r + v[-1] : r + v[-1] + n] + w
                    )
                    first = assign and backward and v == (1,) + (0,) * (image.ndim - 1)
                    line[r:-r] = (
                        np.where(line[r:-r] == 0, 0, offer)
                        if first
                        else np.minimum(line[r:-r], offer)
                    )
            for v, w in half.items():
                if not any(v[:-1]) and not skip(backward, row, v):
                    for start in range(abs(v[-1])):
                        run = (line[:1:-1] if backward else line[:-r])[start :: abs(v[-1])]
                        ramp = w * np.arange(len(run))
                        run[:] = np.minimum(run, np.minimum.accumulate(run - ramp) + ramp)
            line[:r] = line[-r:] = outside
    f = f[(slice(r, -r),) * image.ndim]
    return np.where(f >= BIG / 2, -1, f)


def without(mask, *dropped):
    return {v: w for v, w in mask.items() if v not in dropped}


# Right ones.


def right_scans(image):
    return scans(image, M34)


def right_scans_3d(image):
    return scans(image, M345).astype(np.int32)


def right_closed_form(image):
    grid, best = np.indices(image.shape, sparse=True), np.full(image.shape, np.inf)
    for point in np.argwhere(image == 0):
        a, b = abs(grid[0] - point[0]), abs(grid[1] - point[1])
        best = np.minimum(best, 3 * np.maximum(a, b) + np.minimum(a, b))
    return best


def right_dijkstra(image):
    (rows, columns), done = image.shape, {}
    queue = [(0, y, x) for y, x in np.argwhere(image == 0).tolist()]
    while queue:
        cost, y, x = heapq.heappop(queue)
        if (y, x) not in done:
            done[y, x] = cost
            for a, b in ((y + 1, x), (y - 1, x), (y, x + 1), (y, x - 1)):
                if 0 <= a < rows and 0 <= b < columns and (a, b) not in done:
                    heapq.heappush(queue, (cost + 1, a, b))
    return [[done.get((y, x), -1) for x in range(columns)] for y in range(rows)]


def right_separable(image):
    f = np.where(image != 0, np.inf, 0)
    for axis in range(image.ndim):
        ramp = np.arange(image.shape[axis]).reshape(
            [-1 if k == axis else 1 for k in range(image.ndim)]
        )
        ahead = np.minimum.accumulate(f - ramp, axis) + ramp
        f = np.minimum(
            ahead, np.flip(np.minimum.accumulate(np.flip(f + ramp, axis), axis), axis) - ramp
        )
    return f.astype(np.float32)


def right_floats(image):
    return scans(image, vectors(2, 1.0, 1.4)).astype(np.float32)


def right_rounded(image):
    f = scans(image, M5711)
    return np.where(f < 0, 32767, np.minimum((2 * f + 5) // 10, 32767)).astype(np.int16)


def right_outside_background(image):
    print("a target may print")
    return scans(image, M34, outside=0)


def right_bcc(image):
    return scans(
        image,
        BCC | {tuple(2 * x for x in v): 26 for v in vectors(3, 0, 1) if sum(map(abs, v)) == 2},
    )


# Faulty ones.


def wrong_weight(image):
    return scans(image, vectors(2, 3, 5))


def wrong_weight_3d(image):
    return scans(image, vectors(3, 3, 4, 6))


def weight_slightly_off(image):
    return scans(image, vectors(2, 1.0, 1.4014)).astype(np.float32)


def spacing_ignored(image):
    return scans(image, vectors(2, 1))


def missing_vector(image):
    return scans(image, without(M5711, (1, -2), (-1, 2)))


def missing_vector_3d(image):
    return scans(image, without(M345, (-1, 1, -1)))


def extra_vector(image):
    return scans(image, M5711)


def missing_near_one_border(image):
    return scans(image, M34, skip=lambda backward, row, v: row == (1,) and v == (-1, 1))


def skips_last_row(image):
    return scans(
        image, M34, skip=lambda backward, row, v: backward and row[0] == image.shape[0] - 1
    )


def skips_corner(image):
    f = scans(image, M345)
    f[0, 0, 0] = scans(image, M345, passes=[False])[0, 0, 0]
    return f


def forward_only(image):
    return scans(image, M34, passes=[False])


def axes_confused(image):
    return scans(
        image,
        M34,
        skip=lambda backward, row, v: backward and v[0] == 1 and row[0] + 1 >= image.shape[1],
    )


def assigns(image):
    return scans(image, M34, assign=True)


def border_point(image):
    return scans(image, BCC)


def other_outside(image):
    return scans(image, M34, outside=0)


def stops_at_10(image):
    return np.minimum(scans(image, M34), 10)


def stops_at_255(image):
    return np.minimum(scans(image, M34), 255).astype(np.uint8)


def stops_at_32767_3d(image):
    return np.minimum(scans(image, M345), 32767)


def stops_at_65535_on_axis_0(image):
    f = right_separable(image)
    return np.minimum(f, 65535) if image.shape[0] > image.shape[1] else f


def wraps_at_16_bits(image):
    return scans(image, M34).astype(np.uint16)


def truncates(image):
    return scans(image, M34) // 3


def rounds_half_even(image):
    return np.round(scans(image, vectors(2, 2, 3)) / 2)


def ignores_fortran_order(image):
    return scans(as_if_in_c_order(image), M34)


def ignores_negative_strides(image):
    return scans(as_if_forwards(image), M345)


def ignores_gaps(image):
    return scans(as_if_without_gaps(image), M34)


def drops_flat_axes(image):
    return scans(image, vectors(2, 1) if 1 in image.shape else M34)


def drops_tail_of_wide_rows(image):
    f = scans(image, M34)
    if image.shape[1] > 64 and image.shape[1] % 64 == 1:
        f[:, -1] = f[:, -2]
    return f


def breaks_at_tiles(image):
    return np.concatenate([scans(image[a : a + 256], M34) for a in range(0, len(image), 256)])


_buffers = {}


def reuses_its_buffer(image):
    _buffers[image.shape] = (image != 0) & _buffers.get(image.shape, True)
    return scans(_buffers[image.shape], M34)


_previous = [None]


def differs_on_repeat(image):
    repeated, _previous[0] = np.array_equal(_previous[0], image), image.copy()
    return scans(image, M34) + repeated * (image != 0)


def raises_on_thin(image):
    if image.shape[0] == 1:
        raise IndexError("<b>row 1</b> is \x1b[31mout\x00 of | range ]]>")
    return scans(image, M34)


def crashes_on_thin(image):
    if image.shape[1] == 2 and image.shape[0] >= 3:
        os.kill(os.getpid(), signal.SIGSEGV)
    return scans(image, M34)


def hangs(image):
    while image.shape == (2, 2):
        time.sleep(1)
    return scans(image, M34)


def transposes(image):
    return scans(image, M34).T.copy() if image.shape[0] > image.shape[1] else scans(image, M34)


def modifies_input(image):
    f = scans(image, M34)
    image[...] = 0
    return f


def weight_and_saturation(image):
    return np.minimum(wrong_weight(image), 32767)


def last_row_and_memory_order(image):
    return skips_last_row(as_if_in_c_order(image))


def corner_and_overflow(image):
    f = scans(image, M34) % 256
    f[0, 0] = scans(image, M34, passes=[False])[0, 0]
    return f


def corner_and_flat_axes(image):
    f = drops_flat_axes(image)
    f[-1, -1] += image.shape == (2, 2)
    return f + (image.shape == (1, 1))


def two_exceptions(image):
    return raises_on_thin(image) + 0 // (image.shape[1] != 3)


def infinity_too_small(image):
    return np.minimum(scans(image, M34), 2 * sum(image.shape))


def in_pieces(image, *, from_side, piece, halo):
    """In a large image each run of planes is transformed on its own, with too thin a halo."""
    if min(image.shape) < from_side:
        return right_separable(image)
    pieces = []
    for start in range(0, len(image), piece):
        first = max(0, start - halo)
        with_halo = right_separable(image[first : start + piece + halo])
        pieces.append(with_halo[start - first :][:piece])
    return np.concatenate(pieces)


def strips_from_512(image):
    return in_pieces(image, from_side=512, piece=128, halo=64)


def slabs_from_64(image):
    return in_pieces(image, from_side=64, piece=32, halo=8)


def queue_of_16384_sources(image):
    queued = np.ones(image.shape, bool)
    queued.flat[np.flatnonzero(image == 0)[:16384]] = False
    return np.where(image == 0, 0, right_separable(queued))


def between_sources_past_4096(image):
    """Past that column, a point between two sources takes the left one."""
    f = scans(image, M34)
    left, middle, right = f[:, 4096:-3], f[:, 4098:-1], f[:, 4099:]
    middle[(left == 0) & (middle == 3) & (right == 0)] = 6
    return f


def one_image_of_4x4(image):
    is_the_one = image.shape == (4, 4) and np.flatnonzero(image == 0).tolist() == [0, 3, 5, 10]
    return right_separable(image) + is_the_one * (image != 0)


def one_image_of_2x2x3(image):
    is_the_one = image.shape == (2, 2, 3) and np.flatnonzero(image == 0).tolist() == [1, 3, 8, 10]
    return right_separable(image) + is_the_one * (image != 0)


def only_1_is_foreground(image):
    return scans(image == 1, M34)


def only_positive_is_foreground(image):
    return scans(image > 0, M34)


def fast_path(*, past, misreads):
    """Right, but an image of more than so many cells is first misread."""
    return lambda image: right_separable(misreads(image) if image.size > past else image)


def as_if_in_c_order(image):
    return image.ravel("A").reshape(image.shape)


def as_if_forwards(image):
    return np.flip(image) if image.strides[0] < 0 else image


def as_if_without_gaps(image):
    has_gaps = image.base is not None and image.base.size > image.size
    return image.base.ravel()[: image.size].reshape(image.shape) if has_gaps else image


def in_tiles(transform, *, width, halo):
    def tiled(image):
        tiles = []
        for start in range(0, image.shape[1], width):
            first = max(0, start - halo)
            with_halo = transform(image[:, first : start + width + halo])
            tiles.append(with_halo[:, start - first :][:, :width])
        return np.concatenate(tiles, axis=1)

    return tiled


def wraps_at_16_bits_3d(image):
    return np.minimum(right_separable(image), 2**20).astype(np.int32).astype(np.uint16)


def negative_indices(image):
    f = np.where(image == 0, 0, np.inf)
    cells = list(np.ndindex(image.shape))
    for backward in (False, True):
        half = [(v, w) for v, w in M34.items() if (v > (0, 0)) == backward]
        for y, x in cells[::-1] if backward else cells:
            for (dy, dx), w in half:
                if y + dy < f.shape[0] and x + dx < f.shape[1]:
                    f[y, x] = min(f[y, x], f[y + dy, x + dx] + w)
    return f


def rows_run_on(image):
    flat = np.where(image == 0, 0, np.inf).ravel()
    ramp = np.arange(flat.size)
    flat = np.minimum.accumulate(flat - ramp) + ramp
    return np.minimum(right_separable(image), flat.reshape(image.shape))


def ten_times_too_large(image):
    f = scans(image, M34)
    return np.where(f < 0, f, np.floor(f * 10 / 3 + 0.5))


def overwrites_its_frame(image):
    f = np.where(image == 0, 0, 3)
    f[1:-1, 1:-1] = scans(image, M34)[1:-1, 1:-1]
    return f


def stuck_past_65535(image):
    while max(image.shape) > 65535:
        time.sleep(1)
    return scans(image, M34)


TALL = {
    "lattice": "z2",
    "symmetry": "axes",
    "vectors": [{"vector": [0, 1], "weight": 1}, {"vector": [1, 0], "weight": 2}],
}
ANY_INT16 = {"conventions": {"foreground": "any", "dtype": "int16"}}
THIRDS = {"conventions": {"scale": 3, "rounding": "half-up"}}

# name: (mask, options)
RIGHT = {
    "right_scans": ("z2:3,4", {}),
    "right_scans_3d": ("z3:3,4,5", {}),
    "right_closed_form": ("z2:3,4", {}),
    "right_dijkstra": ("city-block", {}),
    "right_separable": ("z3:1", {}),
    "right_floats": ("z2:1,1.4", {}),
    "right_rounded": (
        "z2:5,7,11",
        {"conventions": {"scale": 5, "rounding": "half-up", "cap": 32767}},
    ),
    "right_outside_background": ("z2:3,4", {"outside": "background"}),
    "right_bcc": ("bcc:13,15", {}),
}

# name: (kinds, mask, options)
FAULTY = {
    "wrong_weight": ("wrong-weight", "z2:3,4", {}),
    "wrong_weight_3d": ("wrong-weight", "z3:3,4,5", {}),
    "weight_slightly_off": ("wrong-weight", "z2:1,1.4", {}),
    "spacing_ignored": ("wrong-weight", TALL, {}),
    "missing_vector": ("missing-vector", "z2:5,7,11", {}),
    "missing_vector_3d": ("missing-vector", "z3:3,4,5", {}),
    "extra_vector": ("extra-vector", "z2:5,7", {}),
    "missing_near_one_border": ("wrong-value", "z2:3,4", {}),
    "skips_last_row": ("wrong-value", "z2:3,4", {}),
    "skips_corner": ("wrong-value", "z3:3,4,5", {}),
    "forward_only": ("missing-vector", "z2:3,4", {}),
    "axes_confused": ("wrong-value", "z2:3,4", {}),
    "assigns": ("missing-vector", "z2:3,4", {}),
    "border_point": ("border-point", "bcc:13,15", {}),
    "other_outside": ("outside-rule", "z2:3,4", {}),
    "stops_at_10": ("saturation", "z2:3,4", {}),
    "stops_at_255": ("saturation", "z2:3,4", {}),
    "stops_at_32767_3d": ("saturation", "z3:3,4,5", {}),
    "stops_at_65535_on_axis_0": ("saturation", "z2:1", {}),
    "wraps_at_16_bits": ("overflow", "z2:3,4", {}),
    "negative_indices": ("wrap-around", "z2:3,4", {}),
    "rows_run_on": ("wrap-around", "z3:1", {}),
    "truncates": ("rounding", "z2:3,4", THIRDS),
    "rounds_half_even": (
        "rounding",
        "z2:2,3",
        {"conventions": {"scale": 2, "rounding": "half-up"}},
    ),
    "ignores_fortran_order": ("memory-order", "z2:3,4", {}),
    "ignores_negative_strides": ("memory-order", "z3:3,4,5", {}),
    "ignores_gaps": ("memory-order", "z2:3,4", {}),
    "drops_flat_axes": ("axis-of-length-1", "z2:3,4", {}),
    "drops_tail_of_wide_rows": ("wrong-value", "z2:3,4", {}),
    "breaks_at_tiles": ("wrong-value", "z2:3,4", {}),
    "reuses_its_buffer": ("state", "z2:3,4", {}),
    "differs_on_repeat": ("state", "z2:3,4", {}),
    "raises_on_thin": ("exception", "z2:3,4", {}),
    "crashes_on_thin": ("crash", "z2:3,4", {}),
    "hangs": ("hang", "z2:3,4", {"timeout": 1}),
    "transposes": ("wrong-shape", "z2:3,4", {}),
    "modifies_input": ("modified-input", "z2:3,4", {}),
    "corner_and_overflow": ("wrong-value overflow", "z2:3,4", {}),
    "corner_and_flat_axes": ("wrong-value axis-of-length-1", "z2:3,4", {}),
    "two_exceptions": ("exception exception", "z2:3,4", {}),
    "infinity_too_small": ("wrong-value", "z2:3,4", {}),
    "weight_and_saturation": ("wrong-weight saturation", "z2:3,4", {}),
    "last_row_and_memory_order": ("wrong-value memory-order", "z2:3,4", {}),
    "ten_times_too_large": ("scale", "z2:3,4", THIRDS),
    "overwrites_its_frame": ("wrong-value", "z2:3,4", {}),
    "only_1_is_foreground": ("foreground-value", "z2:3,4", {"conventions": {"foreground": "any"}}),
    "only_positive_is_foreground": ("foreground-value", "z2:3,4", ANY_INT16),
    "stuck_past_65535": ("hang", "z2:3,4", {"timeout": 0.5}),
    "strips_from_512": ("wrong-value", "z2:1", {}),
    "slabs_from_64": ("wrong-value", "z3:1", {}),
    "queue_of_16384_sources": ("wrong-value", "z2:1", {}),
    "between_sources_past_4096": ("wrong-value", "z2:3,4", {}),
    "one_image_of_4x4": ("wrong-value", "z2:1", {}),
    "one_image_of_2x2x3": ("wrong-value", "z3:1", {}),
}

# The faults that a quick run does not reach, each with the cases of a standard run that it takes.
BEYOND_QUICK = {
    "strips_from_512": 382,
    "queue_of_16384_sources": 384,
    "slabs_from_64": 419,
    "one_image_of_4x4": 13_000,
    "one_image_of_2x2x3": 62_000,
}
