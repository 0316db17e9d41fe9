"""Our own transform, asked for one map in each way that takes another path through it."""

from typing import Any


def production(image: Any, mask: Any, **problem: Any) -> Any:
    """The plain call's map. Every other way to ask must agree with it."""
    import numpy as np

    from lattices import InputError, Mask, distance_transform, pack, unpack

    plain = distance_transform(image, mask, **problem)

    def agree(way: str, values: Any) -> None:
        assert np.array_equal(values, plain), f"the map differs {way}"

    agree("when asked for again", distance_transform(image, mask, **problem))
    agree("for an image of floats", distance_transform(image.astype(float), mask, **problem))
    agree("with two workers", distance_transform(image, mask, **problem, workers=2))
    fortran = np.empty(plain.shape, plain.dtype, order="F")
    agree("in Fortran order", distance_transform(image, mask, **problem, out=fortran))

    lattice = Mask.parse(mask).lattice
    if lattice.index > 1:
        arrays = [name for name in ("domain", "cost") if problem.get(name) is not None]
        packed: Any = problem | {name: pack(problem[name], lattice) for name in arrays}
        values = distance_transform(pack(image, lattice), mask, **packed, packed_box=image.shape)
        agree("in the packed layout", unpack(values, lattice, image.shape))

    if plain.dtype.kind == "f":
        rounded = distance_transform(image, mask, **problem, dtype=np.float32)
        assert np.allclose(rounded, plain, rtol=2**-23, atol=2**-149), "the map differs in float32"
        return plain
    is_reached = plain != np.iinfo(plain.dtype).max
    for dtype in ("uint8", "uint16", "uint32"):
        nothing = np.iinfo(dtype).max
        fits = plain.max(initial=0, where=is_reached) < nothing
        try:
            values = distance_transform(image, mask, **problem, dtype=dtype)
        except InputError:
            assert not fits, f"{dtype} is refused, though it holds the map"
            continue
        expected = np.where(is_reached, plain.astype(np.int64), nothing)
        assert np.array_equal(values, expected), f"the map differs in {dtype}"
    return plain
