"""A server that answers with the input that its argument names, to show how that arrived."""

import sys

lines = {}
for line in sys.stdin:
    name, *words = line.split()
    if name != "run":
        lines[name] = words
        continue
    dtype, ndim, *rest = lines[sys.argv[1]]
    print("=", dtype.replace("bool", "uint8"), *rest[int(ndim) :], flush=True)
    lines.clear()
