"""Checking a distance map of any size, in this process or on a Dask cluster.

`stored_map` is the `check` command. It first tries the local check. A map that this cannot confirm
is compared with the exact map: `tally` adds up what that finds, and `hints` looks for a flag that
would explain it. `inputs` has the arrays, and `passes` says what is asked of them.

In this process, the passes are `local_pass` and `reference`: the production transform's map, after
that has passed the local check.

A map with a cost, labels, signs, nearest sources or straight lines is a `claim`, judged in memory.
Its `instance` gets the exact map from `expected`, which asks the oracle or a reference: `euclid`,
`costs`, `labels` or `nearest`. `finer` judges small sums of costs again, and `other_claims` looks
for the flag. `files` reads the image and the map as their contract needs them.

On a `cluster` they are in `spread`, with a task for each tile of a `tiling`. `parts` holds each
task to the data that the caller sees, and `relaxation` makes the exact map on the workers.
"""
