"""Reading image files as binary images."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from lattices.base.errors import InputError
from verify.cli.binding import Group

if TYPE_CHECKING:
    from lattices.files.binary import Selection
    from verify.contract.contract import Contract


class ForegroundOptions(Group):
    """Which values are foreground. Each field has the name that it has in `Selection`."""

    heading = "Images"

    threshold: Annotated[
        float | None, Option(metavar="T", help="Values above T are foreground.")
    ] = None
    label: Annotated[
        int | None,
        Option(metavar="N", help="Values equal to N are foreground."),
    ] = None
    nonzero: Annotated[bool, Option("--nonzero", help="All values but 0 are foreground.")] = False
    invert: Annotated[bool, Option("--invert", help="Swap foreground and background.")] = False
    alpha: Annotated[
        bool,
        Option("--alpha", help="Read the alpha channel, not the colours."),
    ] = False

    def selection(self) -> "Selection":
        from lattices.files.binary import Selection

        return Selection(**asdict(self))


class GivenImages(Group):
    """The user's own images, to be tried beside those that the fuzzer makes."""

    heading = "Images"

    image: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Also try this image. May be repeated.")
    ] = None
    foreground: ForegroundOptions

    def read(self, contract: "Contract") -> list[Any]:
        from verify.cases.given import read_given

        if self.image and contract.mask is None:
            raise InputError("--image needs --mask or --metric")
        selection = self.foreground.selection()  # a bad one is refused even with no image
        return [read_given(path, contract, selection) for path in self.image or ()]
