"""The rules that name a fault. The first that applies decides.

A rule takes a `Failure`, and returns a `Diagnosis` if its evidence holds, or else None. Its
docstring states that evidence. Kinds with the same evidence share a rule, as the ways in which a
mask can differ do. Only `state` has none: it is found before the rules run, in `explain.state`.

To add a kind:

1. Write its rule in the file for its subject, and give it a place in `table.RULES`.
2. Set `Diagnosis.shows`, or shrinking may drift to another fault. If the fault is a transform of
   its own, give `Model` a field for it and set `Diagnosis.belief`, so that it hides no other.
3. Add a transform with that fault to tests/support/miniatures.py, and a row to docs/findings.md.
"""
