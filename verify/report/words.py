"""What all texts share: how values are spelled, and how rows are laid out."""

import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence

from msgspec import UNSET

from verify.documents.base import Value
from verify.documents.masks import RelativeError
from verify.documents.tolerance import Tolerance

Rows = list[tuple[str, str]]  # each has a label and a text

_UNPRINTABLE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f"  # control characters, but for tab and newline
    r"\u2028\u2029"  # some readers end a line at these
    r"\u202a-\u202e\u2066-\u2069"  # these would reverse our own words that follow
    r"\ud800-\udfff\ufffe\uffff]"  # UTF-8 or XML cannot hold these
)

_UNWRAPPED = ("replay", "report", "repaired", "mask")  # these rows are for pasting
_MOST_COLUMNS = 110  # of a block, however wide the terminal
_LEAST_LABEL_WIDTH = 11  # so that most blocks line up with each other
_LEAST_TEXT_WIDTH = 16  # however narrow the terminal
_GAP = "  "


def printable(text: str) -> str:
    """A target's text, without the control characters that could steer a terminal or break XML."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0]).strip("'"), text)


def one_line(text: str) -> str:
    """The same for a heading or a table's cell, where newlines and tabs must be spelled too."""
    return printable(text).replace("\n", r"\n").replace("\t", r"\t")


def spell_value(value: Value) -> str:
    if value is None:
        return "no distance"
    if isinstance(value, float):
        return f"{value:.8g}"
    return str(value)


def spell_exactly(number: float) -> str:
    """With the digits that give it back, and no ".0"."""
    return str(number).removesuffix(".0")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def is_custom(mask_name: str) -> bool:
    """Whether a mask has no short spelling, so that its name is a whole mask file."""
    return mask_name.startswith("{")


def spell_mask(name: str) -> str:
    """A mask's spelling, or a short stand-in for one that is a whole mask file."""
    if not is_custom(name):
        return name
    named_lattice = re.findall(r'"lattice":"(\w+)"', name)  # empty for a lattice given by a basis
    return " ".join([*named_lattice, "(custom)"])


def spell_tolerance(tolerance: Tolerance) -> str:
    allowed = f"up to {tolerance.relative:.2g} of a distance"
    if tolerance.absolute:
        allowed += f", plus {tolerance.absolute:.6g}"
    words = f"{allowed} ({tolerance.basis})"
    words += (
        f"; largest deviation that it accepted {tolerance.largest_deviation:.3g} in the map's units"
    )
    if tolerance.worst_error is not UNSET:
        words += f"; worst error {100 * tolerance.worst_error:.3g} % of a distance"
    return words


def spell_error(error: RelativeError) -> str:
    words = f"{error.percent:.4f} % at scale {error.scale:.6g}"
    if error.far_field_only:
        words += ", in the far field only"
    return words


def marked_if_partial(heading: str, partial: bool) -> str:
    return f"{heading} (partial run)" if partial else heading


def block(heading: str, rows: Rows) -> str:
    """A heading, and under it each label with its text, wrapped to fit the terminal."""
    label_width = max([_LEAST_LABEL_WIDTH, *(len(label) for label, _ in rows)])
    terminal_width = shutil.get_terminal_size(fallback=(_MOST_COLUMNS, 24)).columns
    text_width = min(terminal_width, _MOST_COLUMNS) - label_width - 2 * len(_GAP)
    text_width = max(text_width, _LEAST_TEXT_WIDTH)

    lines = [one_line(heading)]
    for label, text in rows:
        for number, line in enumerate(_wrapped(label, printable(text), text_width)):
            margin = label if number == 0 else ""
            lines.append(_GAP + margin.ljust(label_width) + _GAP + line)
    return printable("\n".join(lines))


def _wrapped(label: str, text: str, width: int) -> list[str]:
    if label in _UNWRAPPED:
        return [text]
    wrapper = textwrap.TextWrapper(
        width,
        expand_tabs=False,
        replace_whitespace=False,
        break_long_words=False,
        break_on_hyphens=False,
    )
    # A target's message keeps its own lines.
    return [part for line in text.splitlines() for part in wrapper.wrap(line) or [""]]


def columns(rows: Iterable[Sequence[str]]) -> str:
    """A table, with each column as wide as its longest cell."""
    table = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table)]
    lines = []
    for row in table:
        cells = [cell.ljust(width) for cell, width in zip(row, widths)]
        lines.append(_GAP.join(cells).rstrip())
    return "\n".join(lines)
