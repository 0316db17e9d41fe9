"""The lines of a reproduction that make the last call, and fail while its fault is there."""

from fractions import Fraction

from verify.documents.findings import Conventions, Finding
from verify.targets.script_inputs import index

_MEANS_NO_DISTANCE = "got < 0 or got >= 2**31 - 1 or got in (255, 32767, 65535)"
_LARGEST_VALUE = "np.iinfo(got.dtype).max if got.dtype.kind in 'iu' else np.finfo(np.float32).max"
_WHOLE_IN_A_FLOAT = 2**53  # up to here


def assert_unchanged(call: str, arrays: list[str]) -> list[str]:
    if arrays == ["image"]:
        return [
            "before = image.copy()",
            call,
            "assert (image == before).all(), 'the input was changed'",
        ]
    return [
        *(f"{name}_before = {name}.copy()" for name in arrays),
        call,
        *(f"assert ({name} == {name}_before).all(), 'the {name} was changed'" for name in arrays),
    ]


def assert_files_unchanged(call: str, passed: str) -> list[str]:
    """For a command. Its definition has `write_inputs`."""
    return [
        f"before = {{path: path.read_bytes() for path in write_inputs({passed})}}",
        call,
        "for path in before:",
        "    assert not path.exists() or path.read_bytes() == before[path], f'{path} was changed'",
    ]


def assert_result(call: str, finding: Finding) -> list[str]:
    is_nearest = finding.conventions.returns == "nearest"
    if finding.point is None:  # the target gave no map
        shapes = "in (image.shape, (image.ndim, *image.shape))" if is_nearest else "== image.shape"
        return [f"result = np.asarray({call})", f"assert result.shape {shapes}, result.shape"]
    if is_nearest:
        return [f"result = np.asarray({call})", *_read_named(finding), *_assert_nearest(finding)]

    value = f"np.asarray({call})[{index(finding.point)}]"
    if finding.expected is None and not _is_plain(finding.conventions):
        is_signed = finding.conventions.returns == "signed"
        marks = "abs(got) >= largest" if is_signed else "got < 0 or got >= largest"
        return [
            f"got = {value}",
            f"largest = {_LARGEST_VALUE}",
            f"assert {marks}, f'got {{got}}, expected no distance'",
        ]
    is_huge = isinstance(finding.expected, int) and abs(finding.expected) >= _WHOLE_IN_A_FLOAT
    expected = "no distance" if finding.expected is None else finding.expected
    return [
        f"got = {value}.item()" if is_huge else f"got = float({value})",
        f"assert {_is_right(finding)}, f'got {{got}}, expected {expected}'",
    ]


def _is_plain(conventions: Conventions) -> bool:
    parts = conventions.metric, conventions.takes, conventions.multi_label, conventions.returns
    return not any(parts)


def _is_right(finding: Finding) -> str:
    """A condition on `got` that the right value meets, and the finding's wrong one does not."""
    expected = finding.expected
    if expected is None:
        return _MEANS_NO_DISTANCE
    if isinstance(expected, str):  # as declared for "no distance"
        return f"str(got) == {expected!r}"
    # Even a whole distance may be a sum of floats, or a root.
    is_exact = isinstance(expected, int) and _is_plain(finding.conventions)
    room = max(_declared_room(finding, expected), 0 if is_exact else _room(finding, expected))
    return f"abs(got - {expected}) <= {room}".replace("- -", "+ ") if room else f"got == {expected}"


def _room(finding: Finding, expected: float) -> float:
    """For the arithmetic's error: one percent, but no more than halfway to the wrong value."""
    room = abs(expected) / 100
    if isinstance(finding.actual, int | float):
        room = min(room, abs(expected - finding.actual) / 2)
    return float(f"{room:.2g}")


def _declared_room(finding: Finding, expected: float) -> float:
    """The wrong value is past this, or it would be no finding."""
    relative, absolute = (
        Fraction(tolerance or 0)
        for tolerance in (finding.conventions.tolerance, finding.conventions.absolute_tolerance)
    )
    room = float(relative * abs(Fraction(expected)) + absolute)
    actual = finding.actual
    is_past_it = not isinstance(actual, int | float) or abs(actual - expected) > room
    return room if is_past_it else 0


def _read_named(finding: Finding) -> list[str]:
    """`named` is a point of the image, or None. A result has flat indices or coordinates."""
    assert finding.point is not None
    return [
        "if result.shape == image.shape:",
        f"    at = result[{index(finding.point)}]",
        "    got = np.unravel_index(int(at), image.shape) if 0 <= at < image.size else [-1]",
        "else:",
        f"    got = result[:, {index(finding.point)}]",
        "is_a_cell = all(0 <= x < side for x, side in zip(got, image.shape))",
        "named = tuple(map(int, got)) if is_a_cell else None",
    ]


def _assert_nearest(finding: Finding) -> list[str]:
    """Any tie is right."""
    if finding.expected is None:
        return ["assert named is None, f'named {named}, but no source can be reached'"]
    if finding.nearest:
        return [
            f"nearest = {list(finding.nearest)}",
            "assert named in nearest, f'named {named}, expected one of {nearest}'",
        ]
    lines = [f"assert named and {_is_a_source(finding)}, f'named {{named}}, which is no source'"]
    if not finding.conventions.metric:  # all that is known of paths is that this one is longer
        wrong = finding.named or None
        return [*lines, f"assert named != {wrong}, f'named {{named}}, and a source is nearer'"]
    spacing = " * spacing" if "spacing" in finding.conventions.takes else ""
    return [
        *lines,
        f"got = np.linalg.norm(np.subtract(named, {finding.point}){spacing})",
        f"assert {_is_right(finding)}, f'named {{named}} at {{got}}, expected {finding.expected}'",
    ]


def _is_a_source(finding: Finding) -> str:
    assert finding.point is not None
    if finding.conventions.multi_label:
        return f"(image[named] == 0 or image[named] != image[{index(finding.point)}])"
    return "image[named] != 0" if finding.conventions.distance_to else "image[named] == 0"
