"""edt: the Euclidean transform of labels. A bool image takes another path through it."""

from typing import Any

from verify.targets.libraries.entry import SPACING, BuiltIn, euclidean


def _entry(function: str, options: dict[str, Any], **parts: Any) -> BuiltIn:
    spelled = [f"{name}={value}" for name, value in options.items()]
    of_bools = ["of a bool image"] if parts.get("dtype") == "bool" else []
    return BuiltIn(
        library="edt",
        about=", ".join([function, *spelled, *of_bools]),
        function="edt",
        arguments={"function": function, **options},
        outside="background" if options.get("black_border") else "free",
        conventions=euclidean(takes=SPACING, **parts),
        dimensions=(2, 3),
    )


ENTRIES = {
    "edt": _entry("edt", {}, multi_label=True),
    "edt-border": _entry("edt", {"black_border": True}, multi_label=True),
    "edt-parallel": _entry("edt", {"parallel": 2}, multi_label=True),
    "edt-binary": _entry("edt", {}, dtype="bool"),
    "edt-binary-border": _entry("edt", {"black_border": True}, dtype="bool"),
    "edt-squared": _entry("edtsq", {}, multi_label=True, returns="squared"),
    "edt-signed": _entry("sdf", {}, returns="signed"),
}
