"""Cells to named columns.

`opening` turns any source into a `table.Table`. For rows of cells, `tabulation` does so with `header`, `grid`,
`asides`, `lists` and `across`; `frames` does so for a frame. The other modules find the columns that play a role
(`columns`, `headless`, `bounds`, `date_columns`, `service_dates`) or read what they hold (`numerals`, `sentinels`,
`ranges`, `intervals`, `status`, `outcomes`, `dates`, `moments`, `periods`, `chronology`).
"""
