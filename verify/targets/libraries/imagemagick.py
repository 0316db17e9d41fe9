"""ImageMagick: -morphology Distance. What it promises depends on how it was built."""

from dataclasses import replace

import msgspec

from verify.documents.findings import Conventions
from verify.targets import magick
from verify.targets.libraries.entry import IMAGEMAGICK, BuiltIn

# The kernels whose weights are not integers, as they are where nothing rounds them.
_UNROUNDED_KERNELS = {"Euclidean": "z2:100,100*sqrt(2)"}


def _entry(mask: str, kernel: str) -> BuiltIn:
    """For a build with 16-bit integer pixels. `for_build` adapts it to any other."""
    return BuiltIn(
        library=IMAGEMAGICK,
        about=f"-morphology Distance {kernel}",
        function="imagemagick",
        masks=(mask,),
        arguments={"kernel": kernel},
        conventions=Conventions(cap=65535, max_size=8000),
        limit=_limit(magick.USUAL_DEPTH),
        dimensions=(2,),
    )


def _limit(depth: int) -> str:
    return f"{depth}-bit output stops at {2**depth - 1}; packaged builds limit an image's sides"


ENTRIES = {
    "imagemagick-chebyshev": _entry("z2:100,100", "Chebyshev"),
    "imagemagick-manhattan": _entry("z2:100,200", "Manhattan"),
    "imagemagick-euclidean": _entry("imagemagick-euclidean", "Euclidean"),
}


def for_build(entry: BuiltIn, build: magick.Build) -> BuiltIn:
    entry = replace(
        entry,
        arguments=entry.arguments | {"program": build.path},
        conventions=msgspec.structs.replace(entry.conventions, cap=build.white),
        limit=_limit(build.depth),
    )
    if not build.hdri:
        return replace(entry, arguments=entry.arguments | {"depth": build.depth})

    entry = replace(entry, function="imagemagick_hdri")
    mask = _UNROUNDED_KERNELS.get(entry.arguments["kernel"])
    if mask is None:  # its weights are integers, and floats hold their sums up to white exactly
        return entry
    precision = "float32" if build.in_float32 else None
    conventions = msgspec.structs.replace(entry.conventions, precision=precision)
    return replace(entry, masks=(mask,), conventions=conventions)
