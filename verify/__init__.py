"""Certify chamfer masks, and check distance transforms and maps against an oracle."""

from typing import TYPE_CHECKING

from lattices.base.lazy import attributes

if TYPE_CHECKING:
    from verify.cases.strategies import costs, domains, images, labels, masks, spacings
    from verify.check.stored_map import check_map
    from verify.documents.findings import Conventions
    from verify.oracle.graph import oracle_distances, oracle_graph, oracle_path
    from verify.proofs.certify import certify
    from verify.proofs.stored import recheck
    from verify.suite.assertion import assert_conforms

__all__ = [
    "Conventions",
    "assert_conforms",
    "certify",
    "check_map",
    "costs",
    "domains",
    "images",
    "labels",
    "masks",
    "oracle_distances",
    "oracle_graph",
    "oracle_path",
    "recheck",
    "spacings",
]

# Each name is imported on first use, so that the command line waits only for what it needs.
__getattr__ = attributes(
    __name__,
    {
        "Conventions": "documents.findings",
        "assert_conforms": "suite.assertion",
        "certify": "proofs.certify",
        "check_map": "check.stored_map",
        "costs": "cases.strategies",
        "domains": "cases.strategies",
        "images": "cases.strategies",
        "labels": "cases.strategies",
        "masks": "cases.strategies",
        "oracle_distances": "oracle.graph",
        "oracle_graph": "oracle.graph",
        "oracle_path": "oracle.graph",
        "recheck": "proofs.stored",
        "spacings": "cases.strategies",
    },
)
