import nibabel
import pytest
import tifffile
from tools import noise

from verify import oracle_distances

SOLID = noise((4, 5, 3), 0.1)


@pytest.mark.parametrize(
    "options",
    [
        {
            "imagej": True,
            "resolution": (2, 4),
            "metadata": {"spacing": 4, "unit": "um", "axes": "ZYX"},
        },
        {"photometric": "rgb", "resolution": (2, 4), "metadata": {"spacing": 4, "unit": "um"}},
        {
            "ome": True,
            "photometric": "minisblack",
            "metadata": {
                "axes": "ZYX",
                "PhysicalSizeX": 0.5,
                "PhysicalSizeY": 0.25,
                "PhysicalSizeZ": 4,
            },
        },
    ],
)
def test_tiff_calibration_is_kept(options, cli):
    tifffile.imwrite("a.tif", SOLID.astype("u1"), **options)
    for output in ("b.nii", "b.tif"):
        assert "--spacing 4,0.25,0.5" in cli("transform", "a.tif", output, "--mask", "z3:1").err
    header = nibabel.load("b.nii").header
    described = tifffile.TiffFile("b.tif").imagej_metadata
    assert (header.get_zooms(), header.get_xyzt_units()[0]) == ((0.5, 0.25, 4), "micron")
    assert (described["spacing"], described["unit"]) == (4, "micron")
    assert (tifffile.imread("b.tif") == oracle_distances(SOLID, "z3:1")).all()
