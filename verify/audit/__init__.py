"""All that writes reports/: the audit of the paper, and the survey of other libraries.

The paper is by Fouard, Strand and Borgefors. `printed` has its figures, `tables` computes them
again, `theorems` lists the checks of its results, which are in `checks`, and `paper` gathers all
that with the errata. `named_masks` certifies the catalogue.
`survey` fuzzes the built-in libraries, and `examples` those in other languages. `faults` sorts the
survey's findings by their `causes`, and has `witness` run each reproduction.
`pages` turns these findings into Markdown, and `publish` is the command that writes the files.
"""
