"""Step 4: what kind of fault a failure shows, on evidence alone.

`rules` has the rules for the kinds of finding. A rule looks at a `failure`, may call the target
again, and gives a `diagnosis` or nothing. `knowledge` holds the faults found so far, as a `model`
of what the target really computes. Models are tested on a `panel` of images, and `observation`
reads a mask off the target, and `habits` its undeclared conventions. `fitting` finds a model where
no mask was declared. `state` is for the one kind that no single call can show.
`slips` lists the usual ways to misread a spacing, a cost, a domain, labels or the result.

`signature` and `footprint` tell apart two faults of one kind. `minimal` shrinks a failure so that
it keeps its diagnosis, and prefers one that is `unarguable`.
"""
