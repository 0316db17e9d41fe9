"""Single arguments and options that are needed in more than one place."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

MASK_HELP = "A name that `masks` lists, lattice:weights as in z2:3,4, or a mask file."
OUTSIDE_HELP = (
    "What lies beyond the image: free (paths may leave it), confined (they may not), or background."
)

MaskArgument = Annotated[str, Argument(metavar="MASK", help=MASK_HELP)]
LatticeArgument = Annotated[
    str,
    Argument(
        metavar="LATTICE",
        help="z1 to z6, bcc, fcc, hex, a basis as in '2,1;-1,2', or a file with one.",
    ),
]
ImageArgument = Annotated[
    Path,
    Argument(
        metavar="IMAGE",
        help="Zero is background. NIfTI, NRRD, MetaImage, MRC, TIFF, PNG, BMP, PGM, PBM, JPEG, "
        "CSV, .npy, or a folder of slices. For .npz, .mat, HDF5 and Zarr: FILE or FILE:ARRAY. "
        "For raw bytes, as in FILE.raw:40x50x60:uint8.",
    ),
]
Vectors = Annotated[
    str | None,
    Option(
        metavar="K",
        help="How many of the lattice's standard vectors, or your own, as in '1,0;1,1;2,1'.",
    ),
]
Spacing = Annotated[
    str | None, Option(metavar="A,B,..", help="The size of a voxel along each axis, as in 1,1,2.5.")
]
Outside = Annotated[str, Option(metavar="RULE", help=OUTSIDE_HELP)]
Seed = Annotated[
    int | None,
    Option(min=0, metavar="N", help="The same seed gives the same cases. Default: a new one."),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Work on this dask.distributed cluster.")
]
ScanOrder = Annotated[
    str | None,
    Option(
        metavar="AXES",
        help="For two scans: axes from slowest to fastest, as in 2,0,1. "
        "A minus sign runs one downwards.",
    ),
]
