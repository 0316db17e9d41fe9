from pathlib import Path

import nibabel
import numpy as np
import PIL.Image
import pytest
import tifffile
from tools import noise

from lattices.files.formats import read_picture
from verify import oracle_distances

IMAGE = noise((12, 4, 5), 0.05).astype(np.uint8) * 255
MAP = oracle_distances(IMAGE, "z3:3,4,5")
MASK = ("--mask", "z3:3,4,5")


def save(pattern, image=IMAGE, numbers=None, **options):
    Path("scan").mkdir(exist_ok=True)
    for number, plane in zip(numbers or range(1, len(image) + 1), image):
        PIL.Image.fromarray(plane).save(f"scan/{pattern.format(number)}", **options)
    np.save("map.npy", MAP)


@pytest.mark.parametrize("pattern", ["{}.png", "p3_z{:03}.TIF", "slice ({}).bmp", "[a]-{}_c2.pgm"])
def test_slice_9_comes_before_10(pattern, cli):
    save(pattern)
    for name in ("Thumbs.db", "notes.txt", f"._{pattern.format(1)}"):
        Path("scan", name).write_text("something else")
    assert cli("check", "scan", "map.npy", *MASK).status == 0


def test_every_fifth_slice_is_a_stack(cli):
    save("{}.png", numbers=range(0, 60, 5))
    assert cli("check", "scan", "map.npy", *MASK).status == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda: Path("scan/s7.png").unlink(), "missing between scan/s6.png and s8.png"),
        (lambda: save("s0{}.png", IMAGE[:1]), "have the same number"),
        (lambda: save("s.png", IMAGE[:1]), "s*.png (12 of the files); s.png (1 of"),
        (lambda: save("s{}.png", IMAGE[:1, :3]), "is 3×5, uint8"),
        (lambda: save("s{}.png", IMAGE[:1] > 0), "Save all slices alike"),
    ],
)
def test_a_doubtful_stack_is_refused(change, words, cli):
    save("s{}.png")
    change()
    result = cli("check", "scan", "map.npy", *MASK, "--threshold", 127)
    assert result.status == 2 and words in " ".join(result.err.split())


@pytest.mark.parametrize(
    ("wanted", "other"), [("mask{}.png", "photo{}.png"), ("t1_z{}.png", "t2_z{}.png")]
)
def test_one_of_several_stacks_is_picked_by_a_pattern(wanted, other, cli):
    save(wanted)
    save(other, ~IMAGE)
    name = f"scan:{wanted.format('*')}"
    assert f"'{name}'" in cli("check", "scan", "map.npy", *MASK).err
    assert cli("check", name, "map.npy", *MASK).status == 0


def test_an_empty_slice_may_have_another_depth():
    save("{}.png")
    save("{}.png", np.zeros((1, 4, 5), bool))
    values = read_picture(Path("scan"), 3).values
    assert (values[1:] == IMAGE[1:]).all() and not values[0].any()


def test_slices_have_an_x_and_are_written_into_an_empty_folder(cli):
    save("{}.png", dpi=(254, 127))
    cli("transform", "scan", "b.nii", *MASK)
    assert (nibabel.load("b.nii").get_fdata().T == MAP).all()
    assert np.allclose(nibabel.load("b.nii").header.get_zooms(), (0.1, 0.2, 1))
    Path("out").mkdir()
    assert [cli("transform", "scan", "out", *MASK).status for _ in range(2)] == [0, 2]
    assert (
        np.stack([tifffile.imread(path) for path in sorted(Path("out").iterdir())]) == MAP
    ).all()
    assert cli("transform", "scan", "scan/3.png", *MASK).status == 2
