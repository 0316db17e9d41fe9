import sys
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from lattices import Mask
from verify import domains, images, masks, oracle_distances
from verify.contract.contract import declare
from verify.fuzz import conformance
from verify.fuzz import probe as probing

ROOT = Path(__file__).parent.parent.parent
MINIATURES = str(Path(__file__).with_name("miniatures.py"))
VARIANTS = str(Path(__file__).with_name("variants.py"))
COMMAND = [sys.executable, "-m", "verify"]
SHEARED = Mask("z2", {(1, 0): 1, (1, -1): 1}, symmetry="central")
RULES = ("free", "confined", "background")


def fuzz(target, mask=None, *, outside=None, conventions=None, **options):
    contract = declare(mask, outside=outside, conventions=conventions)
    return conformance.fuzz(target, contract, **options)


def fuzz_under(parts, target, *, seed=1, **options):
    """`parts` has the contract's keywords, and perhaps `ndim`."""
    contract = declare(**{name: value for name, value in parts.items() if name != "ndim"})
    return conformance.fuzz(target, contract, ndim=parts.get("ndim"), seed=seed, **options)


def probe(target, *, ndim=None):
    return probing.probe(target, declare(), ndim=ndim)


def box(shape, *background):
    image = np.ones(shape, np.uint8)
    for point in background:
        image[point] = 0
    return image


def noise(shape, density=0.05, seed=0):
    image = np.random.default_rng(seed).random(shape) > density
    image.flat[0] = False
    return image


def value(distances, point):
    nothing = np.inf if distances.dtype.kind == "f" else np.iinfo(distances.dtype).max
    return None if distances[point] == nothing else distances[point].item()


@st.composite
def problems(
    draw,
    lattices=(
        "z1",
        "z2",
        "hex",
        "bcc",
        "fcc",
        "z3",
        {"basis": [[2, 1], [-1, 2]]},
        {"basis": [[3]]},
    ),
):
    """An image, a mask, and options for the transform."""
    mask = draw(masks(draw(st.sampled_from(lattices))))
    image = draw(images(mask.lattice, max_side={1: 30, 2: 7, 3: 3}[mask.ndim]))
    return (
        image,
        mask,
        {"outside": draw(st.sampled_from(RULES)), "domain": draw(st.none() | domains(image.shape))},
    )


def distance_table(mask, radius):
    """The oracle's distance of every vector of a cube, over the weights' common denominator."""
    mask = Mask(mask.lattice, mask.steps, symmetry="none")
    half = -(-radius // mask.lattice.period) * mask.lattice.period
    distances = oracle_distances(box((2 * half + 1,) * mask.ndim, (half,) * mask.ndim), mask)
    return {
        tuple(half - x for x in p): d
        for p in np.ndindex(distances.shape)
        if (d := value(distances, p)) is not None
    }
