"""Step 1: which cases a run tries.

The plan follows from the contract, the kind of target, the effort and the seed. The clock has no
part in it. Only the random cases depend on the seed, so a baseline can record all the others.

`schedule` puts the families in order: `small` boxes, cases `aimed` at known kinds of fault, `large`
images, those in other `arrays`, and those `drawn` by Hypothesis. Each family gives an `entry` for a
case, which is built only when its turn comes. `effort` says how much of each family there is.

Where the contract has a spacing, a domain, a cost or labels, `recipes` give each case its own, and
`further` has cases that are aimed at those. `lines` has those for Euclidean and signed maps.
"""
