"""The project's published findings: python -m verify.audit.publish audit|peers FOLDER"""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from lattices.base.errors import one_of
from lattices.files.writing import write_text
from verify.audit import examples, survey
from verify.audit.faults import faults
from verify.audit.named_masks import certify_catalogue
from verify.audit.pages import counterexamples, masks, paper, peers
from verify.audit.paper import audit
from verify.documents.base import to_json


def publish_audit(folder: Path) -> None:
    """Write paper.md and masks.md, once both are complete."""
    paper_page = paper.render(audit())
    masks_page = masks.render(certify_catalogue())
    write_text(folder / "paper.md", paper_page)
    write_text(folder / "masks.md", masks_page)


def publish_peers(folder: Path, kept: Path | None = None, jobs: int = 1) -> None:
    """Write peers.md, and replace the stored counterexamples with those that it links to.

    The runs in the folder `kept` are not made again, and new ones are added to it.
    """
    with TemporaryDirectory() as scratch:
        runs = survey.survey(kept or Path(scratch), jobs)
    found = faults(runs)
    others = list(examples.survey_examples())
    peers_page = peers.render(runs, found, others)
    for stale in (folder / counterexamples.FOLDER).glob("*.json"):
        stale.unlink()
    for counterexample in peers.all_counterexamples(found, others):
        write_text(folder / counterexample.path, to_json(counterexample.finding))
    write_text(folder / "peers.md", peers_page)


_REPORTS = ("audit", "peers")


def main(what: str, folder: Path, kept: Path | None = None, jobs: int = 1) -> None:
    if one_of("report", what, _REPORTS) == "audit":
        publish_audit(folder)
    else:
        publish_peers(folder, kept, jobs)


if __name__ == "__main__":
    parser = ArgumentParser(prog="python -m verify.audit.publish")
    parser.add_argument("what", choices=_REPORTS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--keep", type=Path, help="a folder for the survey's runs, to use again")
    parser.add_argument("--jobs", type=int, default=1, help="the survey's runs at a time")
    arguments = parser.parse_args()
    main(arguments.what, arguments.folder, arguments.keep, arguments.jobs)
