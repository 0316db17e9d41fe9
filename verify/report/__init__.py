"""Renderings of the documents in `verify.documents`. Nothing here decides anything.

- `text` gives any result as terminal text. It draws on `findings_text`, `masks_text` and
  `runs_text`, which share the spellings and the layout in `words`. A finding's title is from
  `contract_text`, and its rows from `inputs_text` and `fault_text`.
- `pages` fills `templates/` with the same words, and with the pictures of `panels`, `route` and
  `ball`. The last two are each a `scene`, and all are built from `svg`. A page is whole without
  its scripts: `slices.js` steps through the panels, and `turn.js` turns a scene. `ground`
  has the walls, the cost and the labels that a finding's pictures show, and `sheet` the places of
  the panels' cells.
- `ci` gives a run as JUnit and Markdown, with `markdown` for the text of others. There and on a
  page, `matrix` arranges its jobs.
- `store` names the files of a result and writes them.
- `plots` has the matplotlib pictures of the `draw` command.
"""
