"""skimage.graph: MCP and MCP_Geometric. An infinite cost is a wall."""

from verify.documents.findings import Conventions
from verify.targets.libraries.entry import FACE_STEPS, TRUE_LENGTH_STEPS, UNIT_STEPS, BuiltIn

# MCP takes a sampling too, and by its own definition has no use for it.
_SUM_OF_CELLS = Conventions(takes=("domain", "cost"), cost_rule="entered", start_pays=True)
_ALONG_THE_WAY = Conventions(takes=("spacing", "domain", "cost"), cost_rule="mean")


def _costs(
    finder: str, conventions: Conventions, masks: tuple[str, ...], *, diagonals: bool
) -> BuiltIn:
    return BuiltIn(
        library="skimage",
        about=f"{finder}, fully_connected={diagonals}",
        function="skimage_costs",
        masks=masks,
        arguments={"finder": finder, "diagonals": diagonals},
        outside="confined",
        conventions=conventions,
    )


ENTRIES = {
    "skimage-mcp": BuiltIn(
        library="skimage",
        about="MCP_Geometric",
        function="skimage_mcp",
        masks=("euclidean-steps", "euclidean-steps-3d"),
        outside="confined",
    ),
    "skimage-geometric": _costs("MCP_Geometric", _ALONG_THE_WAY, TRUE_LENGTH_STEPS, diagonals=True),
    "skimage-geometric-faces": _costs("MCP_Geometric", _ALONG_THE_WAY, FACE_STEPS, diagonals=False),
    "skimage-sum": _costs("MCP", _SUM_OF_CELLS, UNIT_STEPS, diagonals=True),
    "skimage-sum-faces": _costs("MCP", _SUM_OF_CELLS, FACE_STEPS, diagonals=False),
}
