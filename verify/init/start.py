"""Starting a project's check: which files it gets, what is in their way, and what comes next."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lattices.base.errors import InputError, one_of
from lattices.base.text import read_document
from lattices.masks.mask import Mask
from verify.contract.contract import Contract
from verify.documents.start import Start, WrittenFile
from verify.init import contents
from verify.init.creation import create_all
from verify.init.languages import LANGUAGES, Language
from verify.init.tailoring import PLAIN_MASK

SUITE = Path("chamfer-verify.toml")
WORKFLOWS = {
    "github": Path(".github/workflows/chamfer-verify.yml"),
    "gitlab": Path(".gitlab-ci.yml"),
}

_OTHER_NAMES = {"c++": "cpp", "js": "javascript", "node": "javascript", "py": "python"}
_WAY_OUT = "Nothing was written. Run init in an empty folder, and copy from there what you need."


def start(
    folder: Path,
    language_name: str,
    ci: str | None = None,
    contract: Contract | None = None,
    ndim: int | None = None,
) -> Start:
    """Write an adapter, a suite and, with `ci`, a workflow into `folder`."""
    language_name = _OTHER_NAMES.get(language_name.lower(), language_name)
    language_name = one_of("language", language_name, LANGUAGES)
    language = LANGUAGES[language_name]
    ci = None if ci is None else one_of("CI system", ci, WORKFLOWS)
    contract = _with_a_metric(contract or Contract(), ndim)

    files = [
        ("adapter", Path(language.adapter), contents.adapter(language, contract)),
        ("suite", SUITE, contents.suite(language, contract)),
    ]
    steps = list(_local_steps(language, contract))
    if ci:
        suite_folder = _place_in_repository(folder)
        files.append(("workflow", WORKFLOWS[ci], contents.workflow(language, ci, suite_folder)))
        steps += _ci_steps(WORKFLOWS[ci], suite_folder)

    texts = {path: text for _role, path, text in files}
    # The first run would overwrite what the build writes, so those names must be free too.
    _refuse_taken(folder, [*texts, *map(Path, language.built)])
    _refuse_hiding_a_suite(folder)
    create_all(folder, texts)
    return Start(
        language=language_name,
        ci=ci,
        files=tuple(WrittenFile(role=role, path=str(path)) for role, path, _text in files),
        next_steps=tuple(steps),
    )


def _with_a_metric(contract: Contract, ndim: int | None) -> Contract:
    """A suite names its mask, so that it is not read off the transform under test."""
    contract = contract.in_dimension(ndim)
    if contract.mask is None:
        contract = replace(contract, mask=Mask.parse(PLAIN_MASK))
    if ndim not in (None, contract.metric.ndim):
        raise InputError(
            f"--ndim is {ndim}. Give a --mask for so many axes, or --metric euclidean."
        )
    return contract


def _refuse_taken(folder: Path, names: list[Path]) -> None:
    # A symbolic link that leads nowhere takes its name too.
    taken = [str(name) for name in names if os.path.lexists(folder / name)]
    if taken:
        exist = "exists" if len(taken) == 1 else "exist"
        raise InputError(f"{', '.join(taken)} already {exist}. {_WAY_OUT}")


def _refuse_hiding_a_suite(folder: Path) -> None:
    """`run` prefers our file to pyproject.toml, so a suite there would silently stop running."""
    project = folder / "pyproject.toml"
    if not project.is_file():
        return
    try:
        tools = read_document(project).get("tool")
    except InputError as error:
        cause = str(error).rstrip(".")
        raise InputError(f"cannot tell if there is a suite already: {cause}. {_WAY_OUT}") from error
    if isinstance(tools, dict) and "chamfer-verify" in tools:
        raise InputError(
            f"pyproject.toml already has [tool.chamfer-verify], which {SUITE} would hide. "
            f"{_WAY_OUT}"
        )


def _place_in_repository(folder: Path) -> Path:
    """The way from the root of a git repository to `folder`, which is the root if there is none."""
    folder = folder.resolve()
    for root in (folder, *folder.parents):
        if os.path.lexists(root / ".git"):
            return folder.relative_to(root)
    return Path()


def _local_steps(language: Language, contract: Contract) -> Iterator[str]:
    missing = [program for program in language.programs if not shutil.which(program)]
    if missing:
        yield f"Install what the adapter needs. Not on the PATH: {', '.join(missing)}"
    if contents.has_the_example(contract):
        yield "See the adapter's own 3-4 transform hold: chamfer-verify run --effort quick"
    yield f"In {language.adapter}, call your transform at YOUR CALL GOES HERE."
    to_name = "your library and its mask" if contents.has_the_example(contract) else "your library"
    yield f"In {SUITE}, name {to_name}. Then: chamfer-verify run"


def _ci_steps(workflow: Path, suite_folder: Path) -> Iterator[str]:
    if suite_folder != Path():
        yield f"Move {workflow} to the root of the repository. CI reads it only there."
    yield "Set the CI variable CHAMFER_VERIFY_URL to the git URL of chamfer-verify, and commit."
