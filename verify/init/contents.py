"""The text of each file that `init` writes."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec

from verify.contract.contract import Contract
from verify.init.languages import Language
from verify.init.tailoring import PLAIN_MASK, tailored

_ADAPTERS = Path(__file__).with_name("adapters")
_TEMPLATES = Path(__file__).with_name("templates")

_ABOUT_THE_EXAMPLE = (
    "# What the transform should compute: 3 for a straight step, and 4 for a diagonal one.",
    '# Others are "city-block", "chessboard" and "z2:5,7,11". For a list: chamfer-verify masks',
)
_ABOUT_A_CONTRACT = ("# What the transform should compute.",)

# A gap ends its line. It is not spelled with $ or {{, since workflows are full of those.
_GAP = re.compile(r"^(?P<lead>.*)%\{(?P<name>\w+)\}$", re.MULTILINE)


def adapter(language: Language, contract: Contract) -> str:
    source = (_ADAPTERS / language.adapter).read_text(encoding="utf-8")
    return source if has_the_example(contract) else tailored(source, language, contract.settled())


def has_the_example(contract: Contract) -> bool:
    """Whether the adapter's own transform keeps the contract."""
    return _keys(contract) == {"mask": PLAIN_MASK}


def suite(language: Language, contract: Contract) -> str:
    # JSON's strings, numbers and lists are TOML too.
    keys = [f"{key} = {json.dumps(value)}" for key, value in _keys(contract).items()]
    comment = _ABOUT_THE_EXAMPLE if has_the_example(contract) else _ABOUT_A_CONTRACT
    return _filled("suite.toml", entry=language.entry, contract=[*comment, *keys])


def _keys(contract: Contract) -> dict[str, Any]:
    """What the user said of the contract, by the keys of a suite."""
    conventions = msgspec.structs.asdict(contract.conventions)
    keys = {
        "mask": str(contract.given_mask) if contract.given_mask else None,
        **{name: value for name, value in conventions.items() if name in contract.stated},
        "ndim": contract.metric.ndim if contract.is_euclidean else None,
        "outside": contract.outside,
    }
    return {key: value for key, value in keys.items() if value is not None}


def workflow(language: Language, ci: str, suite_folder: Path) -> str:
    """`suite_folder` starts from the root of the repository."""
    toolchain = language.github if ci == "github" else language.gitlab
    quoted_folder = json.dumps(suite_folder.as_posix(), ensure_ascii=False)  # which is YAML too
    return _filled(f"{ci}.yml", toolchain=toolchain, folder=[quoted_folder])


def _filled(template: str, **lines: Sequence[str]) -> str:
    """A template with these lines in its gaps, each indented as its gap is."""

    def fill(gap: re.Match[str]) -> str:
        return "\n".join(gap["lead"] + line for line in lines[gap["name"]])

    return _GAP.sub(fill, (_TEMPLATES / template).read_text(encoding="utf-8"))
