"""Stored maps of every contract: those of peers hold, and any change to them fails."""

import numpy as np
import pytest
from scipy import ndimage
from skimage.graph import MCP, MCP_Geometric

from lattices import InputError, distance_transform
from lattices.base import limits
from verify import check_map, oracle_distances
from verify.documents.findings import WrongPoint

RANDOM = np.random.default_rng(0)
IMAGE = ndimage.uniform_filter(RANDOM.random((30, 40)), 5) > 0.48
LABELS = IMAGE * (1 + np.indices(IMAGE.shape)[1] // 7) * 10**12
COST = RANDOM.random(IMAGE.shape)
SPACING = (0.7, 2.5)
EUCLID = {"metric": "euclidean"}
edt = ndimage.distance_transform_edt


def by_label(transform):
    return sum(transform(label == LABELS) for label in np.unique(LABELS)[1:])


def as_in_itk(structure):
    rim = IMAGE & ~ndimage.binary_erosion(IMAGE, structure, border_value=1)
    return np.where(IMAGE, -1, 1) * edt(~rim)


def chamfer(image):
    return distance_transform(image, "z2:3,4")


SQUARE, CROSS = np.ones((3, 3)), None
SIGNED = EUCLID | {"returns": "signed"}
GEOMETRIC = {"mask": "z2:1,sqrt(2)", "cost": COST, "cost_rule": "mean"}
PAYING = {"mask": "z2:1,1", "cost": COST, "start_pays": True}
STRETCHED = {"mask": "z2:1,sqrt(2)", "spacing": SPACING}
SOURCES = np.argwhere(~IMAGE)

# Each map, with its contract.
MAPS = {
    "plain": (edt(IMAGE), EUCLID),
    "float32": (edt(IMAGE, SPACING).astype("f4"), EUCLID | {"spacing": SPACING}),
    "spacing": (edt(IMAGE, SPACING), EUCLID | {"spacing": SPACING}),
    "squared": (np.rint(edt(IMAGE) ** 2).astype(int), EUCLID | {"returns": "squared"}),
    "framed": (edt(np.pad(IMAGE, 1))[1:-1, 1:-1], EUCLID | {"outside": "background"}),
    "nonzero": (edt(~IMAGE), EUCLID | {"distance_to": "nonzero"}),
    "signed": (edt(IMAGE) - edt(~IMAGE), SIGNED),
    "itk": (as_in_itk(SQUARE), EUCLID | {"returns": "signed-itk"}),
    "face rim": (-as_in_itk(CROSS), SIGNED | {"zero_level": "face-rim"}),
    "labels": (by_label(edt), EUCLID | {"multi_label": True}),
    "mask labels": (by_label(chamfer), {"mask": "z2:3,4", "multi_label": True}),
    "mask signed": (chamfer(IMAGE) - chamfer(~IMAGE), {"mask": "z2:3,4", "returns": "signed"}),
    "mask squared": (chamfer(IMAGE) ** 2, {"mask": "z2:3,4", "returns": "squared"}),
    "stretched": (
        MCP_Geometric(np.ones(IMAGE.shape), sampling=SPACING).find_costs(SOURCES)[0],
        STRETCHED,
    ),
    "mean": (MCP_Geometric(COST).find_costs(SOURCES)[0], GEOMETRIC),
    "start pays": (MCP(COST).find_costs(SOURCES)[0], PAYING),
}


@pytest.mark.parametrize("name", MAPS)
def test_a_peers_map_holds_and_fails_with_one_cell_changed(name):
    values, contract = MAPS[name]
    assert check_map(LABELS, np.asfortranarray(values), **contract).verdict == "holds"
    changed = values.copy()
    changed[17, 23] += 1 if values.dtype.kind == "i" else 1e-3
    result = check_map(LABELS, changed, **contract)
    assert (result.verdict, result.wrong_points, result.notes) == ("fails", 1, ())
    assert result.first_wrong.point == (17, 23)
    assert result.first_wrong.expected == pytest.approx(values[17, 23])


@pytest.mark.parametrize(
    ("name", "declared", "flags"),
    [
        ("spacing", {"spacing": SPACING[::-1]}, "--spacing 0.7,2.5"),
        ("spacing", {"spacing": None}, "--spacing 0.7,2.5"),
        ("float32", {"spacing": None}, "--spacing 0.7,2.5"),
        ("plain", {"spacing": SPACING}, "--spacing 1,1"),
        ("stretched", {"spacing": SPACING[::-1]}, "--spacing 0.7,2.5"),
        ("stretched", {"spacing": None}, "--spacing 0.7,2.5"),
        ("plain", {"returns": "squared"}, "--returns distance"),
        ("plain", {"metric": None, "mask": "z2:3,4"}, "--metric euclidean in place of --mask"),
        ("squared", {"returns": None}, "--returns squared"),
        ("mask squared", {"returns": None}, "--returns squared"),
        ("framed", {"outside": "free"}, "--outside background"),
        ("nonzero", {"distance_to": None}, "--distance-to nonzero"),
        ("mask signed", {"returns": None}, "--returns signed"),
        ("signed", {"inside": "negative"}, "--inside positive"),
        ("itk", {"returns": "signed"}, "--inside negative --zero-level rim"),
        ("face rim", {"zero_level": "rim"}, "--zero-level face-rim"),
        ("labels", {"multi_label": False}, "--multi-label"),
        ("mask labels", {"multi_label": False}, "--multi-label"),
        ("plain", {"multi_label": True}, "--nonzero in place of --multi-label"),
        ("mean", {"cost_rule": None}, "--cost-rule mean"),
        ("start pays", {"start_pays": False}, "--start-pays"),
        ("mean", {"start_pays": True}, "no --start-pays"),
    ],
)
def test_a_slip_in_the_contract_is_named(name, declared, flags):
    values, contract = MAPS[name]
    result = check_map(LABELS, values, **contract | declared)
    assert (result.verdict, result.notes) == ("fails", (f"The whole map holds with {flags}.",))


@pytest.mark.parametrize(
    ("name", "respelled", "flags"),
    [
        ("mean", lambda values: values * 4, "--scale 0.25"),
        ("plain", np.floor, "--rounding floor"),
        ("plain", lambda values: np.pad(values[1:-1, 1:-1], 1), "--ignore-border 1"),
    ],
)
def test_a_convention_is_named(name, respelled, flags):
    values, contract = MAPS[name]
    assert check_map(IMAGE, respelled(values), **contract).notes[0].endswith(f"with {flags}.")


def test_a_marker_is_named():
    options = {"cost": [[1, 2, 3, 4]], "domain": [[1, 1, 0, 1]]}
    result = check_map([[0, 1, 1, 1]], [[0, 2, 0, 999]], "z2:1", **options)
    assert result.notes == ("The whole map holds with --no-distance 999.",)


@pytest.mark.parametrize("flat", [False, True])
def test_nearest_sources_as_coordinates_or_flat_indices(flat):
    def judged(coordinates):
        named = np.ravel_multi_index(coordinates, IMAGE.shape) if flat else coordinates
        return check_map(IMAGE, named, metric="euclidean", returns="nearest", spacing=SPACING)

    _, coordinates = edt(IMAGE, SPACING, return_indices=True)
    assert judged(coordinates).verdict == "holds"
    coordinates[:, 29, 39] = SOURCES[0]
    result = judged(coordinates)
    assert (result.wrong_points, result.first_wrong.point) == (1, (29, 39))
    assert result.named == tuple(SOURCES[0])


def test_nearest_sources_along_paths_with_costs():
    sources = SOURCES[::60]
    image = np.ones_like(IMAGE)
    image[tuple(sources.T)] = False
    from_each = [MCP_Geometric(COST).find_costs([source])[0].copy() for source in sources]
    first, second = np.moveaxis(sources[np.argsort(from_each, axis=0)[:2]], -1, 1)
    assert check_map(image, first, returns="nearest", **GEOMETRIC).verdict == "holds"
    assert check_map(image, second, returns="nearest", **GEOMETRIC).wrong_points == image.size


def test_nearest_cells_of_other_labels_in_a_large_image():
    labels = np.kron(LABELS, np.ones((3, 3), int))
    named = np.indices(labels.shape)
    for label in np.unique(labels)[1:]:
        own = labels == label
        named[:, own] = ndimage.distance_transform_cdt(own, return_indices=True)[1][:, own]
    contract = {"mask": "z2:1,1", "outside": "confined", "returns": "nearest", "multi_label": True}
    assert check_map(labels, named, **contract).verdict == "holds"
    assert check_map(labels, named, **contract | {"mask": "z2:1"}).verdict == "fails"


def test_in_a_large_image_a_source_may_be_as_far_as_the_tolerance_says():
    image = np.ones((101, 100), bool)
    image[0, [0, 99]] = False
    always_the_first = np.where(image, 0, np.arange(100))

    def judged(**conventions):
        options = {"outside": "confined", "returns": "nearest", "conventions": conventions}
        return check_map(image, always_the_first, "z2:1", **options)

    assert judged().first_wrong == WrongPoint(point=(0, 50), expected=49, actual=50)
    assert judged(absolute_tolerance=98).first_wrong == WrongPoint(
        point=(1, 99), expected=1, actual=100
    )
    assert judged(absolute_tolerance=99).verdict == "holds"
    assert judged(absolute_tolerance=98.5, tolerance=0.5).verdict == "holds"


@pytest.mark.parametrize(
    ("rule", "start_pays"), [("entered", False), ("mean", True), ("difference", True)]
)
@pytest.mark.parametrize(
    ("side", "ratio"),
    [
        (6, 1e12),
        pytest.param(24, 1e12, marks=pytest.mark.heavy),
        pytest.param(24, 1e290, marks=pytest.mark.heavy),
    ],
)
def test_small_distances_are_judged_precisely_beside_huge_costs(rule, start_pays, side, ratio):
    image = np.ones((side, side), bool)
    image[0, 0] = image[-1, -1] = False
    cost = (1 + COST[:side, :side]) / ratio
    cost[side // 2 :] = ratio
    contract = {"mask": "z2:3,4", "cost": cost, "cost_rule": rule, "start_pays": start_pays}
    values = oracle_distances(image, **contract)
    assert check_map(image, values, **contract).verdict == "holds"
    for point in [(0, 0), (1, 2), (side - 2, 1)]:
        changed = values.copy()
        changed[point] = values[point] * (1 + 1e-9) or 1e-3 / ratio
        result = check_map(image, changed, **contract)
        assert (result.wrong_points, result.first_wrong.point) == (1, point)
        assert result.first_wrong.expected == pytest.approx(values[point], rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "give a mask"),
        (EUCLID | {"mask": "z2:1"}, "not both"),
        (EUCLID | {"cost": COST}, "no steps"),
        (EUCLID | {"domain": IMAGE}, "walls"),
        (EUCLID | {"spacing": (1, 2, 3)}, "3 values"),
        (EUCLID | {"spacing": (1, 0)}, "spacing"),
        (EUCLID | {"spacing": (1, np.nan)}, "spacing"),
        (EUCLID | {"spacing": 2}, "must be a list"),
        (EUCLID | {"scheduler": "somewhere"}, "in memory"),
        ({"mask": "z2:1", "cost": -COST}, "negative"),
        ({"mask": "z2:1", "cost": COST.T}, "the cost is 40×30"),
        ({"mask": "z2:1", "cost": COST, "outside": "background"}, "cannot be background"),
        ({"mask": "z2:1", "cost_rule": "mean"}, "needs a cost"),
    ],
)
def test_what_makes_no_sense_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        check_map(IMAGE, COST, **options)


@pytest.mark.parametrize(
    "name", ["metric", "spacing", "cost", "cost_rule", "multi_label", "inside"]
)
@pytest.mark.parametrize("junk", [object(), "junk", b"z", 1j, [[1], [1, 2]], {1: 2}, np.ones(3)])
def test_junk_is_an_input_error(name, junk):
    with pytest.raises(InputError):
        check_map(IMAGE, COST, "z2:1", **{name: junk})


def test_too_large_an_image_is_refused_unless_it_can_be_streamed(monkeypatch):
    monkeypatch.setattr(limits, "WORKED_CELLS", 1000)
    with pytest.raises(InputError, match="30×40 cells in memory"):
        check_map(IMAGE, edt(IMAGE), **EUCLID)
    assert check_map(IMAGE, MAPS["stretched"][0], **STRETCHED).verdict == "holds"
