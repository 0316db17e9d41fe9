"""Which implementation is under test."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from verify.cli.binding import Group
from verify.cli.options import ScanOrder

if TYPE_CHECKING:
    from verify.contract.contract import Contract
    from verify.documents.findings import Target


class TargetOptions(Group):
    heading = "Target"

    target: Annotated[
        str | None,
        Argument(
            metavar="[TARGET]",
            help="A name that `targets` lists, module:function, or file.py:function.",
        ),
    ] = None
    command: Annotated[
        str | None,
        Option(
            metavar="'PROG {input} {output}'",
            help="Any program as the target. No shell is involved.",
        ),
    ] = None
    serve: Annotated[
        str | None,
        Option(
            metavar="'PROG ARGS'",
            help="A program that starts once, and answers requests on its standard input.",
        ),
    ] = None
    python: Annotated[
        str | None,
        Option(metavar="PATH", help="Run a Python target in this interpreter. It needs NumPy."),
    ] = None
    file_format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="npy|png|tif|txt",
            help="The files that the command reads and writes. Default: npy.",
        ),
    ] = None
    scan_order: ScanOrder = None
    ndim: Annotated[
        int | None,
        Option(
            min=1,
            max=6,
            metavar="N",
            help="The number of axes, with no mask. Default: 2, or if a probe needs it 3.",
        ),
    ] = None
    timeout: Annotated[
        float,
        Option(
            metavar="SECONDS",
            help="A call on a small image that takes longer is a hang. Large images get more.",
        ),
    ] = 10

    def named(self) -> "Target":
        from verify.documents.findings import Target

        return Target(
            name=self.target,
            command=self.command,
            format=self.file_format,
            scan_order=self.scan_order,
            serve=self.serve,
            python=self.python,
        )

    def named_if_any(self) -> "Target | None":
        from verify.documents.findings import Target

        target = self.named()
        return None if target == Target() else target

    def completing(self, contract: "Contract") -> "Contract":
        """The contract, with what it leaves open as the target documents that."""
        from verify.fuzz.run.harness import documented_contract
        from verify.targets.resolve import resolve

        resolved = resolve(self.named(), contract.mask, ndim=self.ndim)
        return contract.over(documented_contract(resolved)).in_dimension(self.ndim)
