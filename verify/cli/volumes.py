"""Commands about images and maps."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from verify.cli.groups.contract import ExactContract, MapContract
from verify.cli.groups.images import ForegroundOptions
from verify.cli.groups.reporting import Printing
from verify.cli.options import ImageArgument, Scheduler
from verify.cli.output import progress, warn

if TYPE_CHECKING:
    from verify.documents.findings import MapCheck


def transform(
    *,
    image: ImageArgument,
    output: Annotated[
        Path,
        Argument(
            metavar="OUTPUT", help="The map. Its extension chooses the format; .npy is streamed."
        ),
    ],
    contract_options: ExactContract,
    dtype: Annotated[
        str | None,
        Option(
            metavar="TYPE",
            help="Of the map. Default: int32, or float64 for fractional weights or a cost.",
        ),
    ] = None,
    foreground: ForegroundOptions,
    reporting: Printing,
) -> None:
    """Write the exact distance map of an image. It is in the mask's weight units."""
    from lattices.files.binary import read_cost, read_domain, read_image, warnings_for
    from lattices.files.destination import destination
    from lattices.files.writing import refuse_overwriting
    from lattices.geometry.domain import spell_shape
    from lattices.transform.stream import transform_file
    from verify.cli import listings

    contract = contract_options.declared()
    mask = contract.metric
    replaced = destination(output).files  # a bad name is refused before the work
    picture = read_image(image, mask, foreground.selection())
    domain = read_domain(contract_options.domain, picture, warn)
    cost = read_cost(contract_options.cost, picture, warn)
    for file in replaced:
        refuse_overwriting(file, *picture.files, *domain.files, *cost.files)
    warn(warnings_for(picture, mask))
    with progress("transforming") as report:
        transform_file(
            picture,
            output,
            mask,
            outside=contract.rule,
            domain=domain.values,
            dtype=dtype,
            progress=report,
            cost=cost.values,
            cost_rule=contract.conventions.cost_rule or "entered",
        )
    shape = spell_shape(picture.values.shape)
    reporting.finish(listings.one_row(written=str(output), shape=shape, mask=str(mask)))


def check(
    *,
    image: ImageArgument,
    distances: Annotated[
        Path, Argument(metavar="MAP", help="The map to check, in any of those formats.")
    ],
    contract_options: MapContract,
    foreground: ForegroundOptions,
    scheduler: Scheduler = None,
    reporting: Printing,
) -> None:
    """Check a stored map of any size. Name its first wrong point."""
    from lattices.files.binary import read_cost, read_domain, warnings_for
    from verify.check import file_spacing, files
    from verify.check.stored_map import check

    contract = contract_options.declared()
    spacing = contract_options.spacing
    pair = files.read_pair((image, distances), contract, foreground.selection(), spacing, warn)
    picture = pair.image
    shape = picture.values.shape
    contract = contract.in_dimension(len(shape))
    warn(warnings_for(picture, contract.given_mask if spacing is None else None))
    readings = [file_spacing.Reading(None)]
    if contract.is_euclidean and spacing is None:
        of_image = file_spacing.Subject(image, picture.geometry)
        of_map = file_spacing.Subject(distances, pair.map_geometry)
        readings = file_spacing.readings(of_image, of_map, pair.maps[0], shape, contract)
    domain = read_domain(contract_options.domain, picture, warn)
    cost = read_cost(contract_options.cost, picture, warn)

    def judged(reading: file_spacing.Reading) -> "MapCheck":
        with progress("checking") as report:
            check_one = partial(
                check,
                picture.values,
                contract=reading.applied_to(contract),
                domain=domain.values,
                scheduler=scheduler,
                progress=report,
                spacing=reading.spacing or spacing,
                cost=cost.values,
            )
            return files.judged_either_way(pair, check_one)

    reporting.finish(file_spacing.judged_by_the_best(readings, judged))
