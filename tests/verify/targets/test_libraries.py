"""The built-in targets of other libraries: each call is the one that its entry describes."""

import re
from itertools import product

import numpy as np
import pytest
from scipy import ndimage
from scipy.sparse import csgraph
from tools import fuzz

from lattices import InputError, Mask
from verify.audit import survey
from verify.audit.faults import cause_of
from verify.audit.survey import Row
from verify.audit.witness import witness
from verify.targets import builtin, peers

SHAPES = {2: (7, 9), 3: (5, 6, 7)}
SOURCES = {2: [(1, 2), (2, 2), (5, 7)], 3: [(1, 1, 2), (1, 2, 2), (3, 4, 5)]}
SPACING = (1.5, 0.75, 2.25)

# A known fault shows with unequal spacings, so these get a spacing of 1.
UNIT_SPACING_ONLY = (
    "vtk-edt-spacing",
    "diplib-edt-fast",
    "diplib-edt-fast-border",
    "diplib-vector-fast",
)

# A known fault shows on the ordinary image itself. The last would corrupt this process's heap.
WRONG_ROWS = re.compile(r"scipy-metric|opencv-labels-l2-3|dijkstra3d-nearest-2d|diplib-edt-ties")


def marks(name):
    library = builtin.BUILT_IN[name].library
    is_large = builtin.LIBRARIES[library].extra == "survey"
    return [
        pytest.mark.survey if is_large else pytest.mark.heavy,
        pytest.mark.skipif(not builtin.is_installed(library), reason=f"needs {library}"),
    ]


def ordinary_inputs(row):
    """The image and the further inputs. The sources are few, and apart from the walls."""
    contract, shape = row.entry.conventions, SHAPES[row.ndim]
    image = np.full(shape, contract.foreground)
    if contract.multi_label:
        image[..., 4:] = 7
    image[tuple(np.transpose(SOURCES[row.ndim]))] = 0
    if contract.distance_to == "nonzero":
        image = image == 0
    domain = np.ones(shape, bool)
    domain[1:, ..., 4] = False
    further = {
        "spacing": (1.0,) * row.ndim if row.name in UNIT_SPACING_ONLY else SPACING[: row.ndim],
        "domain": domain,
        "cost": np.random.default_rng(0).integers(1, 9, shape) / 2,
    }
    return image.astype(contract.dtype), {name: further[name] for name in contract.takes}


def straight_lines(shape, spacing):
    """The distance from each cell to each, by their flat indices."""
    places = np.argwhere(np.ones(shape)) * spacing
    return np.linalg.norm(places[:, None] - places, axis=2)


def cheapest_paths(shape, mask, rule, spacing, domain=None, cost=None):
    """The same along the mask's steps, by SciPy's graph search."""
    index = np.arange(np.prod(shape)).reshape(shape)
    graph = np.zeros((index.size, index.size))
    for start, (vector, units) in product(np.ndindex(shape), mask.steps.items()):
        end = tuple(np.add(start, vector))
        if not all(0 <= x < side for x, side in zip(end, shape)):
            continue
        if domain is not None and not (domain[start] and domain[end]):
            continue
        stretch = np.linalg.norm(np.multiply(vector, spacing)) / np.linalg.norm(vector)
        price = 1 if cost is None else cost[end]
        if rule == "mean":
            price = (cost[start] + cost[end]) / 2
        graph[index[start], index[end]] = float(units / mask.denominator) * stretch * price
    return csgraph.shortest_path(graph)


def between_cells(row, mask, spacing=1.0, **arrays):
    contract, shape = row.entry.conventions, SHAPES[row.ndim]
    if contract.metric:
        return straight_lines(shape, spacing)
    paths = cheapest_paths(shape, mask, contract.cost_rule, spacing, **arrays)
    return paths + arrays["cost"].reshape(-1, 1) if contract.start_pays else paths


def from_nearest(sources, between):
    return between[sources.ravel()].min(axis=0).reshape(sources.shape)


def to_the_outside(shape, spacing):
    steps = np.minimum(
        np.indices(shape) + 1, np.flip(np.indices(shape), range(1, len(shape) + 1)) + 1
    )
    return (steps.T * spacing).T.min(axis=0)


def signed(image, contract, between):
    inside = image != 0
    if contract.zero_level:
        rim = inside & ndimage.binary_dilation(~inside, np.ones((3,) * image.ndim))
        distances = np.where(inside, 1, -1) * from_nearest(rim, between)
    else:
        distances = from_nearest(~inside, between) - from_nearest(inside, between)
    return -distances if contract.inside == "negative" else distances


def expected_map(entry, image, between, spacing):
    contract = entry.conventions
    if contract.returns == "signed":
        return signed(image, contract, between)
    distances = from_nearest(image != 0 if contract.distance_to else image == 0, between)
    if contract.multi_label:
        for label in np.unique(image[image != 0]):
            distances[image == label] = from_nearest(image != label, between)[image == label]
    if entry.outside == "background":
        distances = np.minimum(distances, to_the_outside(image.shape, spacing))
    if contract.returns == "squared":
        distances = distances**2
    return np.minimum(distances, contract.cap or np.inf)


def distances_to_named(named, image, contract, between):
    """How far from each cell the one is that it names, which must be a source."""
    if named.shape != image.shape:
        named = np.ravel_multi_index(tuple(named), image.shape)
    is_source = (image != 0) == bool(contract.distance_to)
    assert is_source.flat[named[named >= 0]].all()
    return between[named.ravel(), np.arange(image.size)].reshape(image.shape)


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, id=str(row), marks=marks(row.name))
        for row in survey.rows()
        if not WRONG_ROWS.match(str(row))
    ],
)
def test_each_call_is_right_on_an_ordinary_image(row):
    entry, contract = row.entry, row.entry.conventions
    mask = next((mask for mask in map(Mask.parse, entry.masks) if mask.ndim == row.ndim), None)
    image, further = ordinary_inputs(row)
    between = between_cells(row, mask, **further)
    expected = expected_map(entry, image, between, further.get("spacing", 1.0))

    call = getattr(peers, entry.function)
    result = np.asarray(call(image, **builtin.arguments_for(row.name, mask), **further))

    if contract.returns == "nearest":
        result = distances_to_named(result, image, contract, between)
    judged = further.get("domain", np.ones(image.shape, bool))
    np.testing.assert_allclose(result[judged], expected[judged], rtol=1e-4)


def known(name, ndim, version, cases, *titles):
    return pytest.param(
        Row(name, ndim), version, cases, titles, id=f"{name}-{ndim}d", marks=marks(name)
    )


@pytest.mark.parametrize(
    ("row", "version", "cases", "titles"),
    [
        known("opencv-precise", 2, "5.1", 700, "stops at 65536", "wrong source"),
        known("diplib-edt", 2, "3.6", 700, "wrong source on a long image"),
        known("diplib-edt-border", 2, "3.6", 100, "border is ignored"),
        known("diplib-edt-fast", 2, "3.6", 200, "`fast` takes the wrong source"),
        known("diplib-vector-true", 2, "3.6", 900, "`true` is not exact"),
        known("dijkstra3d-nearest", 2, "1.15", 20, "feature map raises"),
        known("itk-danielsson", 2, "2.6", 60, "lone source"),
        known("mahotas", 2, "1.4", 400, "side of 46342"),
        known("mahotas", 3, "1.4", 300, "not exact", "twice the number of cells"),
        known("vtk-edt", 2, "9.7", 400, "squares turn negative"),
        known("vtk-edt-spacing", 2, "9.7", 150, "all axes but one", "below 0.707"),
        known("vtk-city-block", 2, "9.7", 300, "stops at 2000"),
    ],
)
def test_the_plan_finds_known_faults_with_no_hint(row, version, cases, titles):
    if not any(found.startswith(version) for found in builtin.versions(row.entry.library).values()):
        pytest.skip(f"the faults are known for version {version}")
    findings = fuzz(row.name, ndim=row.ndim, seed=survey.SEED, cases=cases).findings
    for title in titles:
        shown = [found for found in findings if title in cause_of(row, found).title]
        assert shown, f"no finding says '{title}'"
        assert witness(shown[0]).is_as_stated


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=marks(name))
        for name in (
            "scipy-edt-nearest",
            "skimage-geometric",
            "skimage-sum",
            "edt-squared",
            "edt-signed",
            "dijkstra3d-cost-8",
            "dijkstra3d-geodesic",
            "itk-maurer-spacing",
        )
    ],
)
def test_each_contract_has_a_library_that_raises_no_alarm(name):
    result = fuzz(name, seed=survey.SEED, cases=600)
    assert (result.verdict, result.findings) == ("holds", ())


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("opencv-precise", {"ndim": 3}, "takes 2D images, not 3D"),
        ("scipy-edt", {"conventions": {"takes": ("domain",)}}, "domain"),
        ("skimage-geometric", {"conventions": {"takes": ("domain",)}}, "cost"),
    ],
)
def test_what_a_library_cannot_take_is_an_error_and_no_finding(name, options, message):
    with pytest.raises(InputError, match=message):
        fuzz(name, cases=1, **options)
