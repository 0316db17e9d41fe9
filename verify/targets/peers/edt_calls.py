"""edt."""

from typing import Any


def edt(image: Any, function: str, spacing: Any = None, **options: Any) -> Any:
    import edt

    return getattr(edt, function)(image, anisotropy=spacing, **options)
