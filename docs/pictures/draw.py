"""Draws the manual's pictures again: python docs/pictures/draw.py [FOLDER]

Each is what a command draws, or a part of the HTML report that it writes, as Chromium shows it.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

HERE = Path(__file__).absolute().parent
QUICKLY = "--cases 100 --seed 1"
FINDING = ".finding .panels, .finding .legend"
PATH_IN_SPACE = ".finding .scene"  # it is made to be turned, and says little as a still
BALL = ".panels:not(.finding *), .legend:not(.finding *)"

# A picture's name: the command, and the elements of its report.
FROM_REPORTS = {
    "scipy": (f"fuzz scipy-metric {QUICKLY}", FINDING),
    "wrap-around": (f"fuzz chamfer.py:transform --mask z2:3,4 {QUICKLY}", FINDING),
    "ball-3-4": ("certify z2:3,4", BALL),
    "ball-3-2": ("certify z2:3,2", BALL),
    "ball-bcc": ("certify bcc:13,15 --shape 3x3x3", BALL),
    "border-point": ("certify bcc:13,15 --shape 3x3x3", FINDING),
}
DRAWN = {"disc": "draw z2:3,4 {} --radius 12"}

WINDOW = {"width": 1200, "height": 2400}
MARGIN = 8  # pixels

# The box around all that the elements show. The elements themselves are as wide as the page.
EXTENT = """elements => {
  const parts = elements.flatMap(each => [...each.querySelectorAll('svg, figcaption, span')]);
  const boxes = parts.map(part => part.getBoundingClientRect()).filter(box => box.width);
  const all = side => boxes.map(box => box[side]);
  return [Math.min(...all('left')), Math.min(...all('top')),
          Math.max(...all('right')), Math.max(...all('bottom'))];
}"""


def run(command, folder):
    words = [sys.executable, "-m", "verify", *shlex.split(command)]
    result = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if result.returncode not in (0, 1):
        raise SystemExit(result.stderr)


def first_transform_of_the_tutorial():
    page = (HERE.parent / "tutorial.md").read_text()
    return re.search(r"^```python title=chamfer.py\n(.*?)^```", page, re.DOTALL | re.MULTILINE)[1]


def photograph(tab, command, elements, picture):
    with TemporaryDirectory() as folder:
        Path(folder, "chamfer.py").write_text(first_transform_of_the_tutorial())
        run(command, folder)
        (report,) = Path(folder, "chamfer-reports").glob("*.html")
        tab.goto(report.as_uri())
    tab.eval_on_selector_all(PATH_IN_SPACE, "elements => elements.forEach(each => each.remove())")
    left, top, right, bottom = tab.eval_on_selector_all(elements, EXTENT)
    width, height = right - left + 2 * MARGIN, bottom - top + 2 * MARGIN
    clip = {"x": left - MARGIN, "y": top - MARGIN, "width": width, "height": height}
    tab.screenshot(path=picture, clip=clip)


def main(folder):
    for name, command in DRAWN.items():
        run(command.format(f"{name}.png"), folder)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        # With scripts off, all slices stand side by side.
        tab = browser.new_page(viewport=WINDOW, java_script_enabled=False, offline=True)
        for name, (command, elements) in FROM_REPORTS.items():
            photograph(tab, command, elements, folder / f"{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else HERE)
