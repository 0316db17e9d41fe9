"""`init`: the files that take an implementation in any language to a check in CI.

`languages` says how each adapter in `adapters/` is built and run. `contents` fills in the suite
and the workflow from `templates/`. `creation` writes all files or none, and `start` joins these.
An adapter imports nothing of ours. It is copied as it is, or fitted to a contract by `tailoring`.
"""
