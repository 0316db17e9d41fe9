"""ImageMagick, which is a program."""

from typing import Any

import numpy as np


def imagemagick(image: Any, program: str, kernel: str, depth: int = 16) -> Any:
    import subprocess

    raw = ["-size", f"{image.shape[1]}x{image.shape[0]}", "-depth", str(depth), "-endian", "LSB"]
    dtype = f"<u{depth // 8}"
    pixels = np.where(image, 2**depth - 1, 0).astype(dtype).tobytes()
    command = [program, *raw, "gray:-", "-morphology", "Distance", kernel, *raw[2:], "gray:-"]
    output = subprocess.run(command, input=pixels, capture_output=True, check=True).stdout
    return np.frombuffer(output, dtype).reshape(image.shape)


def imagemagick_hdri(image: Any, program: str, kernel: str) -> Any:
    import subprocess

    read = ["-size", f"{image.shape[1]}x{image.shape[0]}", "-depth", "8", "gray:-"]
    # The pixels as they are in memory: not rounded, and not divided by the value of white.
    # One channel is taken, since "gray" is a weighted sum of three, which loses the last bit.
    as_floats = ["-define", "quantum:format=floating-point", "-define", "quantum:scale=1"]
    write = [*as_floats, "-depth", "64", "-endian", "LSB", "r:-"]
    pixels = np.where(image, 255, 0).astype("u1").tobytes()
    command = [program, *read, "-morphology", "Distance", kernel, *write]
    output = subprocess.run(command, input=pixels, capture_output=True, check=True).stdout
    return np.frombuffer(output, "<f8").reshape(image.shape)
