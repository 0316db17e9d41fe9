"""Results as one self-contained HTML page."""

import base64
import hashlib
from functools import cache
from importlib import resources

import jinja2

from verify.documents.findings import Conformance
from verify.documents.masks import Certificate
from verify.documents.runs import Run
from verify.report import ball, contract_text, findings_text, masks_text, panels, runs_text, words
from verify.report.matrix import Matrix
from verify.report.route import Route

_SCRIPTS = ("slices.js", "turn.js")

# All that the templates may use, beside the result.
_TEMPLATE_NAMES = {
    "Matrix": Matrix,
    "PANELS": panels.PANELS,
    "Route": Route,
    "certificate_rows": masks_text.certificate_rows,
    "contract_rows": findings_text.contract_rows,
    "finding_legend": panels.finding_legend,
    "finding_panel": panels.finding_panel,
    "finding_rows": findings_text.finding_rows,
    "finding_title": findings_text.finding_title,
    "job_contract": runs_text.job_contract,
    "job_summary": runs_text.job_summary,
    "one_line": words.one_line,
    "panel_caption": panels.panel_caption,
    "slice_axes": panels.slice_axes,
    "spell_mask": words.spell_mask,
    "spell_metric": contract_text.spell_metric,
    "limit_rows": findings_text.limit_rows,
    "spell_tried": findings_text.spell_tried,
    "unit_ball": ball.unit_ball,
}


def page(result: Conformance | Certificate | Run) -> str:
    title = words.one_line(_title(result))
    html = _template().render(result=result, kind=result.schema.kind, title=title)
    return words.printable(html).lstrip() + "\n"


def _title(result: Conformance | Certificate | Run) -> str:
    if isinstance(result, Run):
        title = f"{words.counted(len(result.jobs), 'job')}, seed {result.seed}"
        return words.marked_if_partial(title, result.partial)
    if isinstance(result, Certificate):
        return masks_text.certificate_title(result)
    return str(result.target)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("verify.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    folder = resources.files("verify.report") / "templates"
    scripts = [(folder / name).read_text(encoding="utf-8") for name in _SCRIPTS]
    environment.globals.update(_TEMPLATE_NAMES, scripts=scripts, policy=_policy(scripts))
    return environment.get_template("page.html")


def _policy(scripts: list[str]) -> str:
    """The browser may fetch nothing, and run only these scripts, whatever text is on the page."""
    digests = [hashlib.sha256(script.encode()).digest() for script in scripts]
    allowed = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
    return f"default-src 'none'; style-src 'unsafe-inline'; script-src {allowed}"
