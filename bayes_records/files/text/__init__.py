"""Bytes to cells.

`content` fetches the bytes. `decoding` makes them text, `separators` finds what parts the cells, and `splitting` gives
the rows; `workbook` gives those of a sheet. `cells` and `names` say what the text of one cell or one name could mean.
"""
