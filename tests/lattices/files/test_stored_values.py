"""Formats in which the bytes alone do not say what the values are."""

from pathlib import Path

import mrcfile
import nibabel
import numpy as np
import PIL.Image
import pytest
import tifffile
from tools import noise

from lattices.files.formats import read_picture
from verify import oracle_distances

IMAGE = noise((4, 5, 6), 0.1).astype(np.uint8)
MAP = oracle_distances(IMAGE, "z3:3,4,5")
MASK = ("--mask", "z3:3,4,5")


def test_raw_bytes_are_read_by_their_given_layout(cli):
    IMAGE.tofile("a.raw")
    Path("map.bin").write_bytes(b"head" + MAP.astype(">f4").tobytes())
    given = "map.bin:float32:4×5×6:big-endian:offset=4"
    assert cli("check", "a.raw:4x5x6:uint8", given, *MASK).status == 0


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ("", "'a.raw:40x50x60:uint8'"),
        (":4x5x6", "holds raw bytes"),
        (":4x5x6:int", "'int' does not fit"),
        (":4x5x6:uint8:int8", "'int8' does not fit"),
        (":4x5x5:uint8", "has 120 bytes, but 4×5×5 cells of uint8 take 100"),
        (":4x5x6:uint16", "take 240"),
    ],
)
def test_a_layout_that_does_not_fit_is_refused(layout, words, cli):
    IMAGE.tofile("a.raw")
    result = cli("transform", f"a.raw{layout}", "b.npy", *MASK)
    assert result.status == 2 and words in " ".join(result.err.split())


def test_x_varies_fastest_in_raw_bytes(cli):
    nibabel.save(nibabel.Nifti1Image(IMAGE.T, np.eye(4)), "a.nii")
    cli("transform", "a.nii", "b.raw", *MASK)
    assert Path("b.raw").read_bytes() == MAP.astype("<i4").tobytes()
    assert cli("check", "a.nii", "b.raw:4x5x6:int32", *MASK, "--json").json["notes"] == []


@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
def test_a_jpeg_needs_a_threshold_and_holds_no_exact_values(mode, cli):
    image = np.kron(IMAGE[0], np.full((5, 5), 255, np.uint8))
    PIL.Image.fromarray(image).convert(mode).save("a.jpg", quality=90)
    np.save("a.npy", image)
    np.save("map.npy", oracle_distances(image, "z2:3,4"))
    mask = ("--mask", "z2:3,4")
    assert cli("check", "a.jpg", "map.npy", *mask, "--threshold", 127).status == 0
    for words in (
        ("check", "a.jpg", "map.npy"),
        ("check", "a.jpg", "map.npy", "--nonzero"),
        ("check", "a.jpg", "map.npy", "--multi-label"),
        ("check", "a.npy", "a.jpg"),
        ("check", "a.npy", "map.npy", "--domain", "a.jpg"),
    ):
        result = cli(*words, *mask)
        assert result.status == 2 and "is JPEG" in result.err
    assert cli("transform", "a.npy", "b.jpg", *mask).status == 2


def test_a_jpeg_that_viewers_turn_gets_a_warning():
    exif = PIL.Image.Exif()
    exif[PIL.ExifTags.Base.Orientation] = 6
    PIL.Image.fromarray(IMAGE[0]).save("a.jpg", exif=exif)
    picture = read_picture(Path("a.jpg"), 2)
    assert picture.values.shape == (5, 6) and "viewers turn" in picture.warning


@pytest.mark.parametrize(("maximum", "dtype"), [(7, "u1"), (1000, ">u2")])
def test_a_pgm_is_not_stretched_to_its_maximum(maximum, dtype):
    Path("a.pgm").write_bytes(b"P5 3 1 %d\n" % maximum + np.array([0, 3, 7], dtype).tobytes())
    assert read_picture(Path("a.pgm"), 2).values.tolist() == [[0, 3, 7]]


@pytest.mark.parametrize(
    "content",
    [
        b"P2\n3 # wide\n\n # high\n1\n99\n97 98 99",
        b"P2\r#\r3 1\r99\r97 98 99",
        b"P5\r\n3 1\r\n99\r\nabc",
    ],
)
def test_a_pgm_header_may_have_comments_anywhere_and_any_line_ends(content):
    Path("a.pgm").write_bytes(content)
    assert read_picture(Path("a.pgm"), 2).values.tolist() == [[97, 98, 99]]


def test_mrc_axes_are_put_in_order_and_its_start_is_kept(cli):
    with mrcfile.new("a.mrc", IMAGE.transpose(2, 0, 1).astype("f4")) as file:  # sections along x
        file.header.maps, file.header.mapr, file.header.mapc = 1, 3, 2
        file.header.nzstart = 7
        file.header.mx, file.header.my, file.header.mz = 6, 5, 4
        file.voxel_size = (1, 2, 3)
    cli("transform", "a.mrc", "b.mrc", *MASK)
    with mrcfile.open("b.mrc") as file:
        assert (file.data == MAP).all() and file.voxel_size.item() == (1, 2, 3)
        assert file.nstart.item() == (7, 0, 0)
    assert mrcfile.validate("b.mrc")


@pytest.mark.parametrize(
    ("version", "least", "most", "value"), [(20141, -56, 0, -56), (0, 0, 200, 200)]
)
def test_mrc_bytes_are_signed_only_if_the_header_shows_it(version, least, most, value):
    with mrcfile.new("a.mrc", np.array([[0, -56]], np.int8)) as file:
        file.header.nversion, file.header.dmin, file.header.dmax = version, least, most
    assert read_picture(Path("a.mrc"), 2).values.tolist() == [[0, value]]


def test_mrc_rounds_no_map(cli):
    np.save("a.npy", IMAGE)
    assert "would round" in cli("transform", "a.npy", "b.mrc", "--mask", "z3:1.1").err
    assert not Path("b.mrc").exists()
    np.save("full.npy", np.ones_like(IMAGE))
    cli("transform", "full.npy", "b.mrc", *MASK)
    assert np.isinf(mrcfile.read("b.mrc")).all()


@pytest.mark.parametrize("files", ["LIST\ns1.raw\ns3.raw\ns5.raw\ns7.raw", "s%d.raw 1 7 2"])
def test_a_metaimage_may_have_a_file_for_each_slice(files, cli):
    for number, plane in zip((1, 3, 5, 7), IMAGE):
        Path(f"s{number}.raw").write_bytes(b"ab" + plane.tobytes())
    lines = "NDims = 3\nDimSize = 6 5 4\nHeaderSize = 2\nElementType = MET_UCHAR\n"
    Path("a.mhd").write_text(f"{lines}ElementDataFile = {files}\n")
    assert (read_picture(Path("a.mhd"), 3).values.T == IMAGE).all()
    Path("s5.raw").unlink()
    assert "s5.raw is missing" in cli("transform", "a.mhd", "b.npy", *MASK).err


def test_a_volume_that_is_one_cell_wide_has_a_page_for_each_slice(cli):
    nibabel.save(nibabel.Nifti1Image(IMAGE[:, :, :1].T, np.diag([1, 2, 3, 1])), "a.nii")
    cli("transform", "a.nii", "b.tif", *MASK)
    assert len(tifffile.TiffFile("b.tif").pages) == 4
    assert np.allclose(read_picture(Path("b.tif"), 3).geometry.in_unit("mm").spacing, (3, 2, 1))
