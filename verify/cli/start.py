"""The command that starts a project's check."""

from pathlib import Path
from typing import Annotated

from typer import Option

from verify.cli.binding import Without
from verify.cli.groups.contract import TargetContract
from verify.cli.groups.reporting import Printing


def init(
    *,
    language: Annotated[
        str, Option(metavar="NAME", help="python, c, cpp, java, javascript or rust.")
    ],
    ci: Annotated[
        str | None, Option(metavar="SYSTEM", help="Also write a workflow, for github or gitlab.")
    ] = None,
    contract_options: Annotated[TargetContract, Without("domains")],
    ndim: Annotated[
        int | None,
        Option(min=1, max=6, metavar="N", help="The number of axes, with --metric. Default: 2."),
    ] = None,
    reporting: Printing,
) -> None:
    """Write an adapter for your transform, and a suite. It overwrites nothing."""
    from verify.init.start import start

    reporting.finish(start(Path(), language, ci, contract_options.declared(), ndim))
