"""A transform for any contract, by relaxation or by trying each source, with faults on demand.

The variable CONTRACT has its conventions and its mask's weights as JSON, and FAULT names a fault.
As a script it is a server, or with `INPUT OUTPUT [NAME=VALUE…]` a program for one image.
"""

import json
import os
import sys
from itertools import product

import numpy as np


def lengths_from(source, contract, spacing, domain, cost):
    places = np.indices(domain.shape)
    if "weights" not in contract:
        return np.linalg.norm((places.T - source) * spacing, axis=-1).T
    lengths = np.full(domain.shape, np.inf)
    lengths[source] = cost[source] * contract.get("start_pays", False)
    steps = [step for step in product((-1, 0, 1), repeat=domain.ndim) if any(step)]
    reached = [source]
    for a in reached:
        for step in steps:
            b = tuple(x + y for x, y in zip(a, step))
            axes = np.count_nonzero(step)
            is_in_box = all(0 <= x < side for x, side in zip(b, domain.shape))
            if axes > len(contract["weights"]) or not is_in_box or not domain[b]:
                continue
            weight = contract["weights"][axes - 1]
            weight *= np.linalg.norm(np.multiply(step, spacing)) / np.linalg.norm(step)
            paid = {"mean": (cost[a] + cost[b]) / 2, "difference": abs(cost[a] - cost[b])}
            length = lengths[a] + weight * paid.get(contract.get("cost_rule"), cost[b])
            if length < lengths[b]:
                lengths[b] = length
                reached.append(b)
    return lengths


def transform(image, spacing=None, domain=None, cost=None):
    contract, fault = json.loads(os.environ["CONTRACT"]), os.environ.get("FAULT", "")
    spacing = (1,) * image.ndim if spacing is None else spacing
    domain = np.ones(image.shape, bool) if domain is None or fault == "no-walls" else domain != 0
    cost = np.ones(image.shape) if cost is None else cost
    if fault == "reversed-spacing":
        spacing = spacing[::-1]
    if fault == "cost-in-memory-order":
        cost = cost.ravel("K").reshape(cost.shape)
    if fault == "writes-to-cost":
        cost.flat[0] += 1
    if fault == "8-bit-labels":
        image = image.astype(np.uint8)
    if not contract.get("multi_label"):
        image = image != 0

    returns = contract.get("returns")
    best, nearest = np.full(image.shape, np.inf), np.full(image.shape, -1)
    is_one_sided = returns != "signed" and not contract.get("multi_label")
    for source in map(tuple, np.argwhere(domain & ~image if is_one_sided else domain)):
        lengths = lengths_from(source, contract, spacing, domain, cost)
        is_its_source = (image != image[source]) & ((image != 0) | (returns == "signed"))
        is_its_source |= (image == 0) & (image[source] == 0) & (returns != "signed")
        is_nearer = np.less_equal if fault == "last-tie" else np.less
        better = is_its_source & is_nearer(lengths, best) & (lengths < np.inf)
        best[better], nearest[better] = lengths[better], np.ravel_multi_index(source, image.shape)

    if returns == "nearest":
        if fault == "one-source":
            nearest[:] = nearest.flat[0]
        is_flat = fault == "flat" or (nearest < 0).any()
        return nearest if is_flat else np.array(np.unravel_index(nearest, image.shape))
    if returns == "signed":
        best = np.where(image ^ (fault == "sign"), best, -best)
    if fault == "a-little-long":
        best = best * (1 + 1e-11)
    if fault == "255-for-none":
        best = np.where(best == np.inf, 255, best)
    return best**2 if returns == "squared" else best


def serve(lines, out):
    inputs = {}
    for line in lines:
        name, *words = line.split()
        if name == "run":
            result = transform(**inputs)
            print("=", result.dtype, *result.ravel().tolist(), file=out, flush=True)
            inputs = {}
            continue
        dtype, ndim, *rest = words
        values = np.array(list(map(json.loads, rest[int(ndim) :])), dtype)
        inputs[name] = values.reshape(list(map(int, rest[: int(ndim)])))


def run(input_file, output_file, *further):
    if input_file.endswith(".txt"):
        with open(input_file) as lines, open(output_file, "w") as out:
            return serve(lines, out)
    read, write = np.load, np.save
    if input_file.endswith(".tif"):
        from tifffile import imread as read  # noqa: PLC0415
        from tifffile import imwrite as write  # noqa: PLC0415
    named = dict(word.split("=") for word in further)
    inputs = {
        name: json.loads(f"[{value}]") if name == "spacing" else read(value)
        for name, value in named.items()
    }
    write(output_file, transform(read(input_file), **inputs))
    if os.environ.get("FAULT") == "writes-to-cost":
        write(named["cost"], inputs["cost"])


if __name__ == "__main__":
    run(*sys.argv[1:]) if sys.argv[1:] else serve(sys.stdin, sys.stdout)
