"""The layouts of life data, one in each module.

A module has two functions. `find` guesses: it gives the columns of a table that looks like its own, or None, or asks
where they could mean two things. `read` parses those columns, and guesses nothing. To add a layout, write the two and
list them in `known.LAYOUTS`. A table that none of those claims has one time on each row, and is read by `times`.
"""
