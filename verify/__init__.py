"""Certify chamfer masks, and check distance transforms and maps against an oracle."""

from typing import TYPE_CHECKING

from lattices.lazy import attributes

if TYPE_CHECKING:
    from verify.check import check_map
    from verify.documents.findings import Conventions
    from verify.oracle import oracle_distances, oracle_graph, oracle_path
    from verify.proofs.certify import certify
    from verify.proofs.stored import recheck
    from verify.report.assertion import assert_conforms
    from verify.strategies import domains, images, masks

__all__ = [
    "Conventions",
    "assert_conforms",
    "certify",
    "check_map",
    "domains",
    "images",
    "masks",
    "oracle_distances",
    "oracle_graph",
    "oracle_path",
    "recheck",
]

__getattr__ = attributes(
    __name__,
    {
        "Conventions": "documents.findings",
        "assert_conforms": "report.assertion",
        "certify": "proofs.certify",
        "check_map": "check",
        "recheck": "proofs.stored",
        **dict.fromkeys(("domains", "images", "masks"), "strategies"),
        **dict.fromkeys(("oracle_distances", "oracle_graph", "oracle_path"), "oracle"),
    },
)
