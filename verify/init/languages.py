"""What differs between languages: the adapter, its entry in a suite, and its toolchain in CI."""

from dataclasses import dataclass, field

_NUMPY_TYPES = ("uint8", "uint16", "uint32", "uint64", "int32", "float32", "float64")


@dataclass(frozen=True, kw_only=True)
class Language:
    adapter: str  # a file in adapters/
    entry: tuple[str, ...]  # the lines of TOML that build it and name it as a target
    built: tuple[str, ...] = ()  # the files that its build writes
    programs: tuple[str, ...] = ()  # what must be on the PATH
    github: tuple[str, ...]  # the lines of the steps that install those
    gitlab: tuple[str, ...]  # the same, in a Debian image with Python
    # For `tailoring`:
    patterns: tuple[str, ...]  # the adapter's text that depends on the contract
    blank: tuple[str, ...]  # the lines that stand for the user's call, if the example is no use
    side: str = "{}"  # the parameter of this name, for a side of the image
    types: dict[str, str] = field(default_factory=dict)  # by NumPy's names


def _types(*names: str) -> dict[str, str]:
    return dict(zip(_NUMPY_TYPES, names, strict=True))


def _apt_on_github(package: str) -> tuple[str, ...]:
    return (f"- run: sudo apt-get update && sudo apt-get install -y {package}",)


def _apt_on_gitlab(package: str) -> tuple[str, ...]:
    return (f"- apt-get update && apt-get install -y --no-install-recommends {package}",)


_C_INTEGERS = ("uint8_t", "uint16_t", "uint32_t", "uint64_t", "int32_t")
_LINK_HINT = "# Add your sources and link flags at the end, as in: src/distance.{} -Iinclude -lmine"
_MAKE_ENVIRONMENT = 'python -m venv "$SUITE_FOLDER/.venv"'
_FILL_ENVIRONMENT = 'python -m pip --python "$SUITE_FOLDER/.venv" install numpy'
_ENVIRONMENT_HINT = "# The suite uses this environment once its `python` line is no comment."

LANGUAGES = {
    "python": Language(
        adapter="chamfer_adapter.py",
        entry=(
            'target = "chamfer_adapter.py:transform"',
            "# To run it in your project's environment, which needs NumPy and nothing of ours:",
            '# python = ".venv/bin/python"',
        ),
        github=(
            "- uses: actions/setup-python@v6",
            "  with:",
            '    python-version: "3.12"',
            _ENVIRONMENT_HINT,
            f"- run: {_MAKE_ENVIRONMENT}",
            f"- run: {_FILL_ENVIRONMENT}",
        ),
        gitlab=(_ENVIRONMENT_HINT, f"- {_MAKE_ENVIRONMENT}", f"- {_FILL_ENVIRONMENT}"),
        patterns=("def transform(image: np.ndarray$keywords)",),
        blank=("    distances = np.zeros(image.shape)",),
    ),
    "c": Language(
        adapter="chamfer_adapter.c",
        entry=(
            _LINK_HINT.format("c"),
            'build = "cc -O2 -Wall -o chamfer_adapter chamfer_adapter.c"',
            'serve = "./chamfer_adapter"',
        ),
        built=("chamfer_adapter",),
        programs=("cc",),
        github=_apt_on_github("build-essential"),
        gitlab=_apt_on_gitlab("build-essential"),
        patterns=(
            'typedef $cell Cell;\n#define CELL_TYPE "$cell_type"\n#define AXES $axes',
            'typedef $distance Distance;\n#define DISTANCE_TYPE "$distance_type"',
            'DISTANCE_FORMAT "$format"',
            "*image, $sides,",
            "(image, $passed_sides,",
        ),
        blank=(),
        side="long {}",
        types=_types(*_C_INTEGERS, "float", "double"),
    ),
    "cpp": Language(
        adapter="chamfer_adapter.cpp",
        entry=(
            _LINK_HINT.format("cpp"),
            'build = "c++ -std=c++17 -O2 -Wall -o chamfer_adapter chamfer_adapter.cpp"',
            'serve = "./chamfer_adapter"',
        ),
        built=("chamfer_adapter",),
        programs=("c++",),
        github=_apt_on_github("build-essential"),
        gitlab=_apt_on_gitlab("build-essential"),
        patterns=(
            "Cell = $cell;",
            'CELL_TYPE = "$cell_type";\nconst int AXES = $axes;',
            "Distance = $distance;",
            'DISTANCE_TYPE = "$distance_type";',
            "&image, $sides,",
            "(image, $passed_sides,",
        ),
        blank=(),
        side="long {}",
        types=_types(*(f"std::{name}" for name in _C_INTEGERS), "float", "double"),
    ),
    "java": Language(
        adapter="ChamferAdapter.java",
        entry=(
            "# Add your classes or jars to both class paths, as in: -cp .:lib/mine.jar",
            'build = "javac -cp . ChamferAdapter.java"',
            'serve = "java -cp . ChamferAdapter"',
        ),
        built=("ChamferAdapter.class",),
        programs=("javac", "java"),
        github=(
            "- uses: actions/setup-java@v5",
            "  with:",
            "    distribution: temurin",
            '    java-version: "21"',
        ),
        gitlab=_apt_on_gitlab("default-jdk-headless"),
        patterns=(
            'CELL_TYPE = "$cell_type";',
            "AXES = $axes;",
            'DISTANCE_TYPE = "$distance_type";',
            "static $distance[] transform($cell[] image, $sides,",
            "image = new $cell[",
            "= ${narrowing}Long",
            "(image, $passed_sides,",
        ),
        blank=("        var map = new $distance[image.length];",),
        side="int {}",
        types=_types("byte", "short", "int", "long", "int", "float", "double"),
    ),
    "javascript": Language(
        adapter="chamfer_adapter.mjs",
        entry=(
            "# If your library must be installed or compiled first:",
            '# build = "npm ci"',
            'serve = "node chamfer_adapter.mjs"',
        ),
        programs=("node",),
        github=("- uses: actions/setup-node@v6", "  with:", '    node-version: "lts/*"'),
        gitlab=_apt_on_gitlab("nodejs npm"),
        patterns=(
            'Cells = ${cell}Array;\nconst CELL_TYPE = "$cell_type";\nconst AXES = $axes;',
            'DISTANCE_TYPE = "$distance_type";',
            "transform(image, $sides,",
        ),
        blank=("  const map = new ${distance}Array(image.length);",),
        types=_types("Uint8", "Uint16", "Uint32", "BigUint64", "Int32", "Float32", "Float64"),
    ),
    "rust": Language(
        adapter="chamfer_adapter.rs",
        entry=(
            "# To call a crate, move the adapter into its examples/ folder. Then build with",
            '# "cargo build --release --example chamfer_adapter",',
            '# and serve "target/release/examples/chamfer_adapter".',
            'build = "rustc --edition 2021 -O chamfer_adapter.rs"',
            'serve = "./chamfer_adapter"',
        ),
        built=("chamfer_adapter",),
        programs=("rustc",),
        github=("- run: rustup default stable",),
        gitlab=_apt_on_gitlab("rustc cargo"),
        patterns=(
            'Cell = $cell;\nconst CELL_TYPE: &str = "$cell_type";\nconst AXES: usize = $axes;',
            'Distance = $distance;\nconst DISTANCE_TYPE: &str = "$distance_type";',
            "    $sides,",
            "(&image, $passed_sides,",
        ),
        blank=("    let map = vec![Distance::default(); image.len()];",),
        side="{}: usize",
        types=_types("u8", "u16", "u32", "u64", "i32", "f32", "f64"),
    ),
}
