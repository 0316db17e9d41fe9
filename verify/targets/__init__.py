"""Running other people's code: a Python function, a program, or a library that is known by name.

`resolve` turns what the user named into a `runner`, which calls the target in a `worker` process,
of our Python or of another `interpreter`.
`builtin` lists the entries of `libraries`, which say what each documents, and `peers` calls them;
`magick` asks ImageMagick for its build.
`command` calls a program for each image, with the files that `exchange` writes.
`server` is the runner for a `program` that stays. It sorts the output into a `transcript`, and
reads the replies by the `protocol`.
`definitions` and `reproduce` write the script that shows a finding without chamfer-verify. Its
lines are from `script_inputs` and `script_assertions`.
"""
