"""Transforms for the contracts beyond a binary image and a mask: right ones, and faulty ones.

The right ones are built on SciPy, and share nothing with the product.
"""

from itertools import product
from math import prod

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from lattices import Mask

PAYS = {
    "entered": lambda left, entered: entered,
    "left": lambda left, entered: left,
    "mean": lambda left, entered: (left + entered) / 2,
    "difference": lambda left, entered: abs(left - entered),
}


def paths(image, mask, *, spacing=None, domain=None, cost=None, rule="entered", **options):
    """Dijkstra's algorithm from a root that has an edge to each source."""
    mask = Mask.parse(mask)
    assert image.ndim == mask.ndim
    size, index = prod(image.shape), np.arange(image.size).reshape(image.shape)
    is_open = mask.lattice.cells(image.shape) & (True if domain is None else domain)
    cost = np.ones(image.size) if cost is None else cost.ravel()
    sources = index[is_open & (image == 0)]
    starts = cost[sources] if options.get("start_pays") else np.zeros(len(sources))
    edges = [(np.full(len(sources), size), sources, starts)]
    for vector, weight in mask.weights.items():
        here = tuple(slice(max(0, -x), max(0, n - max(0, x))) for x, n in zip(vector, image.shape))
        there = tuple(slice(max(0, x), max(0, n + min(0, x))) for x, n in zip(vector, image.shape))
        usable = is_open[here] & is_open[there]
        if options.get("no_squeezing") and all(vector):
            usable &= is_open[here[0], there[1]] | is_open[there[0], here[1]]
        left, entered = index[there][usable], index[here][usable]
        stretch = np.linalg.norm(np.multiply(vector, spacing or 1)) / np.linalg.norm(vector)
        length = float(weight.square) ** 0.5 if mask.is_root(vector) else float(weight)
        tolls = length * stretch * PAYS[rule](cost[left], cost[entered])
        edges.append((left, entered, tolls))
    rows, columns, tolls = map(np.concatenate, zip(*edges))
    graph = sparse.csr_matrix((tolls, (rows, columns)), shape=(size + 1,) * 2)
    distances, before = dijkstra(graph, indices=size, return_predecessors=True)
    if not options.get("nearest"):
        return distances[:size].reshape(image.shape)
    before = np.where((before == size) | (before < 0), np.arange(size + 1), before)
    while (before != before[before]).any():
        before = before[before]
    return np.where(np.isfinite(distances), before, -1)[:size].reshape(image.shape)


def each_label(image, transform):
    result = np.zeros(image.shape)
    for label in np.unique(image[image != 0]):
        own = image == label
        result[own] = transform(own)[own]
    return result


def euclid(image, spacing=None):
    return ndimage.distance_transform_edt(image, spacing)


def euclid_in_float32(image, spacing):
    return euclid(image, spacing).astype(np.float32)


def euclid_framed(image, spacing):
    return euclid(np.pad(image, 1), spacing)[(slice(1, -1),) * image.ndim]


def euclid_floored(image):
    return np.floor(euclid(image)).astype(np.int32)


def squared(image, spacing=None):
    return euclid(image, spacing) ** 2


def signed(image, spacing=None):
    return euclid(image, spacing) - euclid(image == 0, spacing)


def signed_as_in_itk(image, spacing=None, connectivity=3):
    neighbours = ndimage.generate_binary_structure(image.ndim, connectivity)
    rim = (image != 0) & ~ndimage.binary_erosion(image, neighbours, border_value=1)
    return np.where(image, -1, 1) * euclid(~rim, spacing)


def nearest(image, spacing=None):
    return ndimage.distance_transform_edt(image, spacing, False, True)


def nearest_flat(image):
    return np.ravel_multi_index(nearest(image), image.shape)


def labelled(image, spacing=None):
    return each_label(image, lambda own: euclid(own, spacing))


def chamfer(image, spacing=None, domain=None):
    return paths(image, "z2:3,4", spacing=spacing, domain=domain)


def chamfer_squared(image):
    return chamfer(image) ** 2


def chamfer_signed(image):
    return (chamfer(image) - chamfer(image == 0)).clip(-(2**31) + 1, 2**31 - 1).astype(np.int32)


def chamfer_labelled(image):
    return each_label(image, chamfer)


def chamfer_nearest(image, domain=None):
    return paths(image, "z2:3,4", domain=domain, nearest=True)


def entered(image, cost):
    return paths(image, "z2:3,4", cost=cost)


def mean(image, cost, spacing=None, domain=None):
    return paths(image, "z2:1,sqrt(2)", cost=cost, rule="mean", spacing=spacing, domain=domain)


def mean_in_float32(image, cost):
    return mean(image, cost).astype(np.float32)


def difference(image, cost):
    return paths(image, "z2:1,1", cost=cost, rule="difference")


def start_pays(image, cost):
    return paths(image, "z2:1,1", cost=cost, start_pays=True)


def on_bcc(image, domain, cost):
    return paths(image, "bcc:13,15", domain=domain, cost=cost)


def danielsson(image):
    """Each cell takes the best of its neighbours' sources, until none changes."""
    places = np.indices(image.shape)
    sources = np.where(image == 0, places, 10**6)
    while True:
        before = sources
        for axis, step in product(range(image.ndim), (1, -1)):
            theirs = np.roll(sources, step, axis + 1)
            is_nearer = ((theirs - places) ** 2).sum(0) < ((sources - places) ** 2).sum(0)
            sources = np.where(is_nearer, theirs, sources)
        if (sources == before).all():
            return np.sqrt(((sources - places) ** 2).sum(0))


# Faulty ones


def euclid_by_neighbours(image):
    return danielsson(image) if max(image.shape) < 40 else euclid(image)


def euclid_square_in_int32(image):
    with np.errstate(invalid="ignore"):
        return np.sqrt(np.rint(squared(image)).astype(np.int64).astype(np.int32))


def euclid_stops(image):
    return np.minimum(euclid(image), 4000)


def euclid_small_infinity(image, spacing):
    return np.minimum(euclid(image, spacing), sum(image.shape))


def infinity_by_the_sides(image):
    infinity = 2 * sum(image.shape)
    return np.sqrt(np.minimum(np.inf * image if image.all() else squared(image), infinity))


def spacing_reversed(image, spacing):
    return euclid(image, spacing[::-1])


def spacing_ignored(image, spacing):
    return euclid(image)


def spacing_at_least_one(image, spacing):
    return euclid(image, np.maximum(spacing, 1))


def spacing_not_squared(image, spacing):
    return euclid(image, np.sqrt(spacing))


def even_if_two_are(image, spacing):
    return euclid(image) * spacing[0] if spacing[0] == spacing[1] else euclid(image, spacing)


def even_if_nearly(image, spacing):
    is_even = np.allclose(spacing, spacing[0])
    return euclid(image) * spacing[0] if is_even else euclid(image, spacing)


def squared_and_reversed(image, spacing):
    return squared(image, spacing[::-1])


def chamfer_spacing_reversed(image, spacing):
    return chamfer(image, spacing[::-1])


def squared_in_uint16(image):
    return np.rint(squared(image)).astype(np.int64).astype(np.uint16)


def squared_by_a_mask(image):
    return paths(image, "z2:1,sqrt(2)") ** 2


def sign_flipped(image):
    return -signed(image)


def signed_off_by_one(image):
    return signed(image) - (image != 0)


def rim_by_faces(image):
    return signed_as_in_itk(image, connectivity=1)


def nearest_by_taxicab(image):
    return ndimage.distance_transform_cdt(image, "taxicab", False, True)


def nearest_in_int16(image):
    return nearest(image).astype(np.int16)


def nearest_without_spacing(image, spacing):
    return nearest(image)


def labels_merged(image):
    return euclid(image)


def labels_in_a_byte(image):
    return labelled(image.astype(np.uint8))


def labels_in_float32(image):
    return labelled(image.astype(np.float32))


def labels_above_zero(image):
    return labelled(np.maximum(image, 0))


def labels_in_int32(image):
    return labels_above_zero(image.astype(np.int32))


def labels_only_lesser(image):
    return each_label(image, lambda own: euclid(image >= image[own][0]))


def domain_ignored(image, domain):
    return chamfer(image)


def sources_in_walls(image, domain):
    return chamfer(image, domain=domain | (image == 0))


def no_diagonal_gaps(image, domain):
    return paths(image, "z2:3,4", domain=domain, no_squeezing=True)


def two_scans_in_a_domain(image, domain):
    import lattices  # noqa: PLC0415

    return lattices.two_scan(image, "z2:3,4", outside="confined", domain=domain)


def domain_in_memory_order(image, domain):
    return chamfer(image, domain=domain.ravel("K").reshape(domain.shape))


def unreached_is_zero(image, domain):
    distances = chamfer(image, domain=domain)
    return np.where(np.isfinite(distances), distances, 0)


def zero_is_a_wall(image, cost):
    return paths(image, "z2:3,4", cost=cost, domain=(cost > 0) | (image == 0))


def pays_on_leaving(image, cost):
    return paths(image, "z2:3,4", cost=cost, rule="left")


def cost_truncated(image, cost):
    return entered(image, np.floor(cost))


def cost_with_an_epsilon(image, cost):
    return entered(image, np.maximum(cost, 1e-9))


def cost_constant_if_nearly(image, cost):
    first = cost.flat[0]
    return entered(image, np.full_like(cost, first) if np.allclose(cost, first, atol=0) else cost)


def cost_small_infinity(image, cost):
    return np.minimum(entered(image, cost), 1e10)


def cost_changed(image, cost):
    distances = entered(image, cost)
    cost[image == 0] = 0
    return distances


EUCLID = {"metric": "euclidean"}
SPACED = EUCLID | {"takes": "spacing"}
ITK = EUCLID | {"returns": "signed-itk"}
WALLS = {"mask": "z2:3,4", "takes": "domain"}
COST = {"mask": "z2:3,4", "takes": "cost"}
MEAN = {"mask": "z2:1,sqrt(2)", "takes": "cost", "cost_rule": "mean"}

# Each with its contract.
RIGHT = [
    ("euclid", EUCLID),
    ("euclid", SPACED | {"ndim": 3}),
    ("euclid_in_float32", SPACED),
    ("euclid_framed", SPACED | {"outside": "background"}),
    ("euclid_floored", EUCLID | {"rounding": "floor"}),
    ("squared", SPACED | {"returns": "squared"}),
    ("signed", SPACED | {"returns": "signed"}),
    ("signed_as_in_itk", ITK | {"takes": "spacing"}),
    ("rim_by_faces", ITK | {"zero_level": "face-rim"}),
    ("nearest", SPACED | {"returns": "nearest"}),
    ("nearest_flat", EUCLID | {"returns": "nearest"}),
    ("labelled", SPACED | {"multi_label": True}),
    ("euclid_by_neighbours", EUCLID | {"tolerance": 0.07}),
    ("chamfer", {"mask": "z2:3,4", "takes": "spacing"}),
    ("chamfer", WALLS),
    ("chamfer_squared", {"mask": "z2:3,4", "returns": "squared"}),
    ("chamfer_signed", {"mask": "z2:3,4", "returns": "signed"}),
    ("chamfer_labelled", {"mask": "z2:3,4", "multi_label": True}),
    ("chamfer_nearest", {"mask": "z2:3,4", "returns": "nearest"}),
    ("chamfer_nearest", WALLS | {"returns": "nearest"}),
    ("entered", COST),
    ("mean", MEAN | {"takes": "spacing,domain,cost"}),
    ("mean_in_float32", MEAN),
    ("difference", {"mask": "z2:1,1", "takes": "cost", "cost_rule": "difference"}),
    ("start_pays", {"mask": "z2:1,1", "takes": "cost", "start_pays": True}),
    ("on_bcc", {"mask": "bcc:13,15", "takes": "domain,cost"}),
]

# Each with the contract that it breaks, the kinds of its findings, and the most cells of one.
FAULTY = [
    ("euclid_by_neighbours", EUCLID, "wrong-value", 36),
    ("euclid_square_in_int32", EUCLID, "overflow", 46342),
    ("euclid_stops", EUCLID, "saturation", 4002),
    ("squared", EUCLID, "result", 3),
    ("infinity_by_the_sides", EUCLID, "small-infinity", 5),
    ("euclid_small_infinity", SPACED, "spacing", 4),
    ("spacing_reversed", SPACED, "spacing-misread", 2),
    ("spacing_ignored", SPACED, "spacing-misread", 2),
    ("spacing_at_least_one", SPACED, "spacing", 2),
    ("spacing_not_squared", SPACED, "spacing-misread", 2),
    ("even_if_two_are", SPACED | {"ndim": 3}, "spacing", 2),
    ("even_if_nearly", SPACED, "spacing", 2),
    ("squared_and_reversed", SPACED, "result spacing-misread", 3),
    ("chamfer_spacing_reversed", {"mask": "z2:3,4", "takes": "spacing"}, "spacing-misread", 2),
    ("euclid", EUCLID | {"returns": "squared"}, "result", 3),
    ("squared_in_uint16", EUCLID | {"returns": "squared"}, "overflow", 257),
    ("squared_by_a_mask", EUCLID | {"returns": "squared"}, "wrong-value", 6),
    ("sign_flipped", EUCLID | {"returns": "signed"}, "sign", 2),
    ("signed_off_by_one", EUCLID | {"returns": "signed"}, "wrong-value", 2),
    ("signed_as_in_itk", EUCLID | {"returns": "signed"}, "sign zero-level", 3),
    ("rim_by_faces", ITK, "zero-level", 4),
    ("nearest_by_taxicab", EUCLID | {"returns": "nearest"}, "wrong-value", 15),
    ("nearest_in_int16", EUCLID | {"returns": "nearest"}, "wrong-value", 32769),
    ("nearest_without_spacing", SPACED | {"returns": "nearest"}, "spacing-misread", 4),
    ("labels_merged", EUCLID | {"multi_label": True}, "labels-merged", 3),
    ("labels_in_a_byte", EUCLID | {"multi_label": True}, "labels-merged", 3),
    ("labels_in_float32", EUCLID | {"multi_label": True}, "labels-merged", 4),
    ("labels_above_zero", EUCLID | {"multi_label": True, "dtype": "int32"}, "labels-merged", 2),
    ("labels_in_int32", EUCLID | {"multi_label": True}, "labels", 2),
    ("labels_only_lesser", EUCLID | {"multi_label": True}, "labels", 3),
    ("domain_ignored", WALLS, "domain-misread", 3),
    ("sources_in_walls", WALLS, "domain-misread", 4),
    ("no_diagonal_gaps", WALLS, "domain", 4),
    ("two_scans_in_a_domain", WALLS, "border-point", 9),
    ("domain_in_memory_order", WALLS, "memory-order", 6),
    ("unreached_is_zero", WALLS, "no-distance", 3),
    ("zero_is_a_wall", COST, "cost-misread", 2),
    ("pays_on_leaving", COST, "cost", 2),
    ("cost_truncated", COST, "cost-misread", 2),
    ("cost_with_an_epsilon", COST, "cost", 2),
    ("cost_constant_if_nearly", COST, "cost", 2),
    ("cost_small_infinity", COST, "saturation", 2),
    ("cost_changed", COST, "modified-input", 1),
    ("entered", COST | {"cost_rule": "mean"}, "cost-rule", 2),
    ("mean", MEAN | {"cost_rule": "difference"}, "cost-rule", 2),
    ("mean", MEAN | {"mask": "z2:1,1.4"}, "wrong-weight", 4),
    ("start_pays", {"mask": "z2:1,1", "takes": "cost"}, "start-pays", 1),
    ("chamfer_squared", {"mask": "z2:3,4"}, "result", 2),
    ("euclid", {"mask": "z2:1,sqrt(2)"}, "metric", 6),
]
