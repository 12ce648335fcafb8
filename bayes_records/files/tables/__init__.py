"""Cells to named columns.

`opening` turns any source into a `table.Table`. For rows of cells, `layout` does so with `header`, `grid`, `asides` and
`lists`; `frames` does so for a frame. The other modules find the columns that play a role (`columns`, `headless`,
`date_columns`) and read what they hold (`numerals`, `sentinels`, `status`, `dates`, `chronology`).
"""
