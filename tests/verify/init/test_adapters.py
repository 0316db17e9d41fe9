"""Each adapter, built and run as its suite says."""

import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pytest
from toolchains import edit, put_call, require, require_header
from tools import ROOT, box, noise

from lattices import distance_transform
from verify.init.languages import LANGUAGES
from verify.init.start import SUITE
from verify.targets.exchange import as_request
from verify.targets.protocol import read_reply

pytestmark = pytest.mark.languages

SERVERS = [name for name in LANGUAGES if name != "python"]
PATIENCE = 120  # seconds, after which a server counts as stuck
EXAMPLE = "image uint8 2 2 3 0 1 1 1 1 1\nrun\n"
EXAMPLE_REPLY = "= int32 0 3 6 3 4 7"
STRICT = {
    "c": ("-Wall", "-std=c99 -Wall -Wextra -pedantic -fsanitize=address,undefined"),
    "cpp": ("-Wall", "-Wall -Wextra -pedantic -fsanitize=address,undefined"),
    "java": ("javac", "javac -Xlint:all"),
    "rust": ("-O", "-O -C overflow-checks=on"),
}

# For each language: the edits that its comments ask for, and a call that gives 0.1, inf and nan.
FLOATS = {
    "c": (
        {"int32_t Distance": "float Distance", '" %d"': '" %.9g"'},
        "(void)image; (void)rows; (void)columns; (void)further;"
        'map[0] = 0.1f; map[1] = strtof("inf", NULL); map[2] = strtof("nan", NULL);',
    ),
    "cpp": (
        {"std::int32_t": "float"},
        '(void)rows; (void)columns; map = {0.1f, std::stof("inf"), std::stof("nan")};',
    ),
    "java": (
        {"static int[]": "static float[]"},
        "float[] map = {0.1f, Float.POSITIVE_INFINITY, Float.NaN};",
    ),
    "javascript": ({}, "const map = new Float32Array([0.1, Infinity, NaN]);"),
    "rust": (
        {"= i32": "= f32"},
        "let _ = (image, rows, columns); let map = vec![0.1, f32::INFINITY, f32::NAN];",
    ),
}
# A statement that refuses images of one row, where the language allows it in two lines.
REFUSALS = {
    "c": 'if (rows == 1) return "too thin";',
    "cpp": 'if (rows == 1) throw std::runtime_error("too\\nthin");',
    "java": 'if (rows == 1) throw new IOException("too\\nthin");',
    "javascript": 'if (rows === 1) throw new Error("too\\nthin");',
    "rust": 'if rows == 1 { return Err("too\\nthin".into()); }',
}


@pytest.fixture
def adapter(cli, language):
    require(*LANGUAGES[language].programs)
    assert cli("init", "--language", language).status == 0
    return Path(LANGUAGES[language].adapter)


def built():
    """The words that start the server, once its build has had nothing to say."""
    (entry,) = tomllib.loads(SUITE.read_text())["fuzz"]
    build = subprocess.run(entry.get("build", ""), shell=True, capture_output=True, text=True)
    assert (build.returncode, build.stdout + build.stderr) == (0, "")
    return shlex.split(entry["serve"])


def replies(requests):
    """All requests are sent ahead, and the server must end when they do."""
    ended = subprocess.run(
        built(), input=requests, capture_output=True, text=True, timeout=PATIENCE
    )
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout.splitlines()


def request(image):
    numbers = [image.ndim, *image.shape, *image.astype(np.uint8).ravel().tolist()]
    return f"image uint8 {' '.join(map(str, numbers))}\nrun\n"


@pytest.mark.parametrize("language", LANGUAGES)
def test_it_holds_until_a_weight_is_changed(cli, adapter, language):
    before = {path.name for path in Path().iterdir()}
    result = cli("run", "--effort", "quick", "--json")
    assert (result.status, result.json["verdict"]) == (0, "holds"), result.err
    (job,) = result.json["jobs"]
    assert job["conformance"]["cases"] > 1000 and not job["conformance"]["findings"]
    # init keeps these names free, so it must know them all.
    new = {path.name for path in Path().iterdir()} - before
    assert new - {"chamfer-reports", "__pycache__", ".hypothesis"} == set(LANGUAGES[language].built)

    source, changes = re.subn(r"(DIAGONAL(: Distance)? =) 4", r"\1 5", adapter.read_text())
    assert changes == 1
    adapter.write_text(source)
    result = cli("run", "--effort", "quick", "--json")
    assert result.status == 1
    (finding,) = result.json["jobs"][0]["conformance"]["findings"]
    assert (finding["kind"], finding["shape"]) == ("wrong-weight", [2, 2])
    assert (finding["actual"], finding["expected"]) == (5, 4)


@pytest.mark.parametrize("language", SERVERS)
def test_the_protocol(adapter, language):
    if language in STRICT:
        edit(SUITE, *STRICT[language])
    further = "spacing float64 1 2 1.0 0.5\nimage_mask bool 1 1 1\nrunning uint8 1 1 0\nrun\n"
    refused = [
        "run\n",  # the last image is not used again
        request(box((2, 2, 2), (0, 0, 0))),
        request(box((4,), (0,))),
        "image float64 2 1 2 0.0 0.5\nrun\n",
        "image uint8 2 2 2 0 1 1\nrun\n",
    ]
    images = [box((1, 70000), (0, 0)), box((70000, 1), (-1, 0)), noise((1030, 1100)) * 255]
    lines = replies(
        EXAMPLE.replace("run\n", further)
        + "".join(refused)
        + request(box((3, 2)))
        + "".join(map(request, images))
        + EXAMPLE.removesuffix("run\n")  # an unfinished request gets no reply
    )

    assert lines.pop(0) == EXAMPLE_REPLY
    assert all(lines.pop(0).startswith("! ") for _ in refused)
    assert lines.pop(0) == "= int32" + f" {2**31 - 1}" * 6
    for image, line in zip(images, lines, strict=True):
        values = np.array(line.removeprefix("= int32 ").split(), int)
        assert np.array_equal(values, distance_transform(image, "z2:3,4").ravel())


@pytest.mark.parametrize("language", SERVERS)
def test_the_comments_lead_to_floats(adapter, language):
    edits, call = FLOATS[language]
    put_call(adapter, call)
    for old, new in {**edits, '"int32"': '"float32"'}.items():
        edit(adapter, old, new)
    (line,) = replies(request(box((1, 3))))
    sign, kind, tenth, *others = line.split()
    assert (sign, kind, others) == ("=", "float32", ["inf", "nan"])
    assert np.float32(tenth) == np.float32(0.1)


@pytest.mark.parametrize("language", SERVERS)
def test_a_refusal_is_one_line_and_the_server_goes_on(adapter, language):
    (mark,) = re.findall(r".*YOUR CALL GOES HERE.*\n", adapter.read_text())
    edit(adapter, mark, mark + REFUSALS[language] + "\n")
    refusal, reply = replies(request(box((1, 3))) + EXAMPLE)
    assert re.fullmatch("! .*too thin", refusal)
    assert reply == EXAMPLE_REPLY


@pytest.mark.parametrize("language", ["javascript"])
@pytest.mark.parametrize("kind", ["module", "commonjs"])
def test_javascript_in_either_kind_of_package(adapter, kind):
    Path("package.json").write_text(f'{{"type": "{kind}"}}')
    assert replies(EXAMPLE) == [EXAMPLE_REPLY]


@pytest.mark.parametrize("language", ["c"])
def test_the_manual_leads_to_a_failing_check_of_a_c_library(cli, adapter):
    require_header("leptonica/allheaders.h")
    page = (ROOT / "docs/programs.md").read_text()
    include, call = re.findall(r"^```c\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    entry, convention = re.findall(r"^```toml\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    (shown,) = re.findall(r"^```text\n(.*?)^```", page, re.DOTALL | re.MULTILINE)

    edit(adapter, "#include <string.h>\n", "#include <string.h>\n" + include)
    put_call(adapter, call)
    SUITE.write_text(SUITE.read_text().partition("[[fuzz]]")[0] + entry)
    result = cli("run", "--effort", "quick")
    assert result.status == 1, result.err
    assert all(line in result.out for line in shown.splitlines()), result.out

    SUITE.write_text(SUITE.read_text() + convention)
    result = cli("run", "--effort", "quick")
    assert result.status == 0, result.out


# A call that answers with the last bit of each label, plus the cost where the domain allows, times
# the last spacing and the number of slices.
ECHOES = {
    "c": "for (long at = 0; at < slices * rows * columns; at++) map[at] = (image[at] & 1)"
    " + further.cost[at] * further.domain[at] * further.spacing[2] * slices;",
    "cpp": "for (long at = 0; at < slices * rows * columns; at++) map[at] = (image[at] & 1)"
    " + further.cost[at] * further.domain[at] * further.spacing[2] * slices;",
    "java": "for (int at = 0; at < map.length; at++) map[at] = (image[at] & 1)"
    " + cost[at] * domain[at] * spacing[2] * slices;",
    "javascript": "for (let at = 0; at < map.length; at++) map[at] = Number(image[at] & 1n)"
    " + cost[at] * domain[at] * spacing[2] * slices;",
    "rust": "let map = (0..map.len()).map(|at| (image[at] & 1) as f64"
    " + further.cost[at] * further.domain[at] * further.spacing[2] * slices as f64).collect();",
}


@pytest.mark.parametrize("language", SERVERS)
def test_a_tailored_adapter_hands_on_every_input(cli, language):
    require(*LANGUAGES[language].programs)
    flags = "--mask z3:1 --takes spacing,domain,cost --multi-label --dtype uint64"
    assert cli("init", "--language", language, *flags.split()).status == 0
    image = np.array([2**64 - 1, 2**64 - 2, 0, 2**53 + 1], np.uint64).reshape(2, 1, 2)
    domain = np.array([True, True, True, False]).reshape(image.shape)
    cost = np.array([0.1, 1e-310, 1e22 / 3, 7]).reshape(image.shape)
    lines = as_request(image, spacing=(1, 2, 0.3), domain=domain, cost=cost).decode()
    (blank,) = replies(lines)
    assert read_reply(blank.encode(), image.shape).values.tolist() == [[[0, 0]], [[0, 0]]]

    adapter = Path(LANGUAGES[language].adapter)
    (mark,) = re.findall(r".*END OF YOUR CALL.*\n", adapter.read_text())
    edit(adapter, mark, ECHOES[language] + "\n" + mark)
    if language in STRICT:
        edit(SUITE, *STRICT[language])
    (reply,) = replies(lines)
    expected = (image % 2).astype(float) + cost * domain * 0.3 * 2
    np.testing.assert_allclose(read_reply(reply.encode(), image.shape).values, expected, rtol=1e-15)


NEAREST_IN_C = """
    for (long at = 0; at < rows * columns; at++) {
        double least = 1e300;
        map[at] = -1;
        for (long source = 0; source < rows * columns; source++) {
            double dy = (at / columns - source / columns) * further.spacing[0];
            double dx = (at % columns - source % columns) * further.spacing[1];
            if (!image[source] && dy * dy + dx * dx < least) {
                least = dy * dy + dx * dx;
                map[at] = source;
            }
        }
    }"""


@pytest.mark.parametrize(
    ("language", "call", "slip"),
    [
        ("c", NEAREST_IN_C, ("spacing[1]", "spacing[0]")),
        (
            "python",
            "    from scipy.ndimage import distance_transform_edt as edt\n"
            "    distances = edt(image, spacing, return_distances=False, return_indices=True)",
            ("image, spacing, r", "image, spacing[0], r"),
        ),
    ],
    ids=["c", "python"],
)
def test_nearest_sources_hold_until_a_spacing_is_lost(cli, language, call, slip):
    require(*LANGUAGES[language].programs)
    flags = "--metric euclidean --takes spacing --returns nearest --max-size 20"
    cli("init", "--language", language, *flags.split())
    put_call(LANGUAGES[language].adapter, call)
    result = cli("run", "--effort", "quick")
    assert result.status == 0, result.out
    edit(LANGUAGES[language].adapter, *slip)
    result = cli("run", "--effort", "quick")
    assert result.status == 1 and "named (" in result.out, result.out
