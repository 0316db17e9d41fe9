"""What an implementation promises, and whether a map keeps that promise.

`contract` has the promise as one frozen value, and `declare`, the one place that builds it.
`conventions` validates its parts, and `combinations` refuses those that make no sense together.
`units` fits it to one image's spacing and cost, whose effects `measures` holds. `comparison`
decides which cells of a map break it:

- `values`, `rounding` and `reading` say what a distance is reported as, and `results` what a
  signed map or one of nearest sources stands for;
- `arithmetic` says what the map is taken to be computed in, `steps` how often that can round, and
  `allowance` how far a value may then be off: by `tolerance` for sums of weights, by
  `cost_tolerance` for sums of costs, and by `line_tolerance` for straight lines;
- `frame` says which cells `ignore_border` leaves out;
- `drift` tells float32 sums that were scaled afterwards from faults;
- `judge` applies a reading and a tolerance to the values, and `panel` asks each judge of a map.

To add a convention:

1. Give it a last field in `verify.documents.findings.Conventions`, and a reader in `conventions`
   if its type does not settle it. Suites follow the field, and schemas after `make schemas`.
2. Give it a flag in `verify.cli.groups.contract`, and a row in docs/reference.md, and its
   use in docs/contracts.md.
3. One about the input takes effect in `verify.fuzz.run.harness`, and in the reproduction script.
4. One about the output takes effect in `values`, `reading` and `tolerance`, and must turn off
   the shortcut `Contract.reports_exact_units`. The fuzzer's explanations and `probe` also read
   distances off maps: look for their uses of `scale` and `unit`.
"""
