import os
import zlib
from pathlib import Path

import h5py
import imagecodecs
import mrcfile
import nibabel
import nrrd
import numpy as np
import PIL.Image
import pytest
import scipy.io
import scipy.sparse
import tifffile
import zarr
from tools import noise

from lattices.files.formats import FORMATS
from verify import oracle_distances

FLAT = noise((5, 7), 0.2)
SOLID = noise((4, 5, 3), 0.1)
BYTES = FLAT.astype(np.uint8) * 255
MASKS = {2: "z2:3,4", 3: "z3:3,4,5"}


def pillow(array, mode=None, **options):
    def write(path):
        image = PIL.Image.fromarray(array)
        if mode:
            image = image.convert(mode)
        image.save(path, **options)

    return write


def palette(path):
    image = PIL.Image.fromarray((~FLAT).astype(np.uint8))
    image.putpalette([255, 255, 255, 0, 0, 0])  # number 0 is white
    image.save(path)


def npy(array):
    def write(path):
        with open(path, "wb") as file:
            np.save(file, array)

    return write


def text(delimiter, encoding="utf-8", cell=str):
    def write(path):
        with open(path, "w", encoding=encoding, newline="\r\n") as file:
            for row in FLAT.astype(int).tolist():
                print(delimiter.join(map(cell, row)), file=file)

    return write


def tiff(array, **options):
    return lambda path: tifffile.imwrite(path, array, **options)


def deep_colour_png(path):
    Path(path).write_bytes(imagecodecs.png_encode(np.dstack([FLAT.astype("u2")] * 3)))


def page_by_page(path):
    for plane in SOLID:
        tifffile.imwrite(path, plane.astype(np.uint8), append=True)


def nifti(array):
    def write(path):
        nibabel.save(nibabel.Nifti1Image(array, np.eye(4)), path.lower())
        os.rename(path.lower(), path)

    return write


def plain_netpbm(header, image, between):
    rows = (between.join(map(str, row)) for row in image.astype(int))
    return lambda path: Path(path).write_text(header + "\n".join(rows) + "\n")


def hdf5(array, **options):
    def write(path):
        with h5py.File(path, "w") as file:
            file.create_dataset("group/cells", data=array, **options)
            file["name"] = "cells"

    return write


def metaimage(kind, lines, data):
    header = f"NDims = 3\nDimSize = 4 5 3\nElementType = {kind}\n{lines}ElementDataFile = LOCAL\n"
    return lambda path: Path(path).write_bytes(header.encode() + data)


# A file's name: the image that it shows, and a function that saves it.
SAVED = {
    "a.npy": (FLAT, npy(FLAT)),
    "big endian.NPY": (SOLID, npy(np.asfortranarray(SOLID.astype(">f4")))),
    "half.npy": (FLAT, npy(FLAT.astype("f2"))),
    "1-bit.png": (FLAT, pillow(FLAT)),
    "zero-one.png": (FLAT, pillow(FLAT.astype(np.uint8))),
    "café.PNG": (FLAT, pillow(BYTES)),
    "16.png": (FLAT, pillow(FLAT.astype(np.uint16) * 256)),
    "16-rgb.png": (FLAT, deep_colour_png),
    "palette.png": (FLAT, palette),
    "palette.bmp": (FLAT, palette),
    "palette.tif": (FLAT, palette),
    "rgb.png": (FLAT, pillow(BYTES, "RGB")),
    "red.png": (FLAT, pillow(np.dstack([BYTES, BYTES * 0, BYTES * 0]))),
    "rgba.png": (FLAT, pillow(BYTES, "RGBA")),
    "la.png": (FLAT, pillow(BYTES, "LA")),
    "1-bit.bmp": (FLAT, pillow(FLAT)),
    "rgb.bmp": (FLAT, pillow(BYTES, "RGB")),
    "packbits.tif": (FLAT, pillow(BYTES, compression="packbits")),
    "lzw.TIFF": (FLAT, pillow(BYTES, compression="tiff_lzw")),
    "fax.tif": (FLAT, pillow(FLAT, compression="group4")),
    "white-is-zero.tif": (FLAT, pillow(FLAT, compression="group4", tiffinfo={262: 0})),
    "bool.tif": (FLAT, tiff(FLAT)),
    "rgb.tif": (FLAT, tiff(np.dstack([BYTES] * 3), photometric="rgb")),
    "byte-palette.tif": (FLAT, tiff(BYTES, colormap=np.tile(np.arange(256, dtype="u2"), (3, 1)))),
    "inverted.tif": (FLAT, tiff(~BYTES, photometric="miniswhite")),
    "stack.tif": (SOLID, tiff(SOLID.astype("u1"), photometric="minisblack")),
    "as-colour.tif": (SOLID, tiff(SOLID.astype("u1"), photometric="rgb")),
    "as-planes.tif": (SOLID, tiff(SOLID.astype("u1"), photometric="rgb", planarconfig="separate")),
    "pages.tif": (SOLID, page_by_page),
    "a.nii": (SOLID, nifti(SOLID.astype("i2"))),
    "trailing.Nii.GZ": (SOLID, nifti(SOLID[..., None].astype("u1"))),
    "slice.nii.gz": (FLAT, nifti(BYTES[..., None])),
    "a.nrrd": (SOLID, lambda path: nrrd.write(path, SOLID.astype("i2"))),
    "detached.nhdr": (
        SOLID,
        lambda path: nrrd.write(path, SOLID.astype("u1"), {"encoding": "raw"}),
    ),
    "coronal.nii": (FLAT, nifti(BYTES[:, None])),
    "a.pgm": (FLAT, pillow(BYTES)),
    "16.pgm": (FLAT, pillow(FLAT.astype(np.uint16) * 256)),
    "a.pbm": (FLAT, pillow(FLAT)),
    "a.ppm": (FLAT, pillow(BYTES, "RGB")),
    "plain.pgm": (FLAT, plain_netpbm("P2\r\n# by hand\r\n7 5\r\n1\r\n", FLAT, " ")),
    "plain.pbm": (FLAT, plain_netpbm("P1\n# 1 is black\n7 5\n", ~FLAT, "")),
    "a.npz": (SOLID, lambda path: np.savez_compressed(path, SOLID, threshold=3, name="cells")),
    "a.mat": (SOLID, lambda path: scipy.io.savemat(path, {"BW": SOLID, "name": "cells"})),
    "version-4.mat": (FLAT, lambda path: scipy.io.savemat(path, {"a": FLAT * 1.0}, format="4")),
    "sparse.mat": (FLAT, lambda path: scipy.io.savemat(path, {"a": scipy.sparse.csc_array(FLAT)})),
    "a.h5": (SOLID, hdf5(SOLID)),
    "ilastik.hdf5": (SOLID, hdf5(SOLID[None, ..., None].astype(">u2"), compression="gzip")),
    "a.mrc": (SOLID, lambda path: mrcfile.write(path, SOLID.astype("i1"))),
    "flat.mrc": (FLAT, lambda path: mrcfile.write(path, FLAT.astype("f4"))),
    "a.mha": (SOLID, metaimage("MET_UCHAR", "", SOLID.T.astype("u1").tobytes())),
    "msb.mha": (
        SOLID,
        metaimage("MET_LONG", "ElementByteOrderMSB = True\r\n", SOLID.T.astype(">i4").tobytes()),
    ),
    "zlib.mha": (
        SOLID,
        metaimage("MET_UCHAR", "CompressedData = True\n", zlib.compress(SOLID.T.tobytes(), 0)),
    ),
    "text.mha": (
        SOLID,
        metaimage("MET_FLOAT", "BinaryData = False\n", b" ".join(b"%d" % x for x in SOLID.T.flat)),
    ),
    "at-the-end.mha": (
        SOLID,
        metaimage("MET_CHAR", "HeaderSize = -1\n", b"ab" + SOLID.T.tobytes()),
    ),
    "a.zarr": (SOLID, lambda path: zarr.save_array(path, SOLID[None, None])),
    "with:colon.npy": (FLAT, npy(FLAT)),
    "a.csv": (FLAT, text(",", "utf-8-sig")),
    "excel.csv": (FLAT, text(";", "utf-16", "{},0".format)),
    "words.csv": (FLAT, text(", ", cell=lambda x: f'"{bool(x)}"')),
    "a.txt": (FLAT, text("  ", cell="{:e}".format)),
    "a.tsv": (FLAT, text("\t")),
}


@pytest.mark.parametrize("row", FORMATS, ids=lambda row: row.module)
def test_the_table_names_functions_that_exist(row):
    assert callable(row.function("read"))
    assert not row.is_written or callable(row.function("write"))
    assert not row.is_container or callable(row.function("contents"))


@pytest.mark.parametrize("name", SAVED)
def test_the_same_image_gives_the_same_map(name, cli):
    image, save = SAVED[name]
    save(name)
    assert cli("transform", name, "map.npy", "--mask", MASKS[image.ndim]).status == 0
    assert (np.load("map.npy") == oracle_distances(image, MASKS[image.ndim])).all()


@pytest.mark.parametrize(
    "suffix",
    [
        *("npy", "PNG", "bmp", "tif", "nii", "nii.gz", "nrrd", "csv", "txt", "pgm", "NHDR", "MHA"),
        *("mhd", "mrc", "NPZ", "MAT", "h5", "zarr", "npz:d", "mat:d", "h5:/results/d"),
    ],
)
def test_what_transform_writes_check_confirms(suffix, cli):
    np.save("a.npy", FLAT)
    assert cli("transform", "a.npy", f"map.{suffix}", "--mask", "z2:3,4").status == 0
    assert cli("check", "a.npy", f"map.{suffix}", "--mask", "z2:3,4").status == 0
    assert cli("check", "a.npy", f"map.{suffix}", "--mask", "z2:3,5").status == 1


@pytest.mark.parametrize(
    "name",
    [
        *("a.npy", "rgb.png", "lzw.TIFF", "stack.tif", "trailing.Nii.GZ", "a.nii", "a.nrrd"),
        *(
            "a.pgm",
            "plain.pgm",
            "plain.pbm",
            "a.npz",
            "a.mat",
            "a.h5",
            "a.mrc",
            "a.mha",
            "zlib.mha",
        ),
    ],
)
def test_a_file_that_is_cut_short_is_refused(name, cli):
    image, save = SAVED[name]
    save(name)
    Path(name).write_bytes(Path(name).read_bytes()[: Path(name).stat().st_size * 3 // 5])
    assert cli("transform", name, "map.npy", "--mask", MASKS[image.ndim]).status == 2
