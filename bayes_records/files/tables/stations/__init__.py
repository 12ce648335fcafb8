"""The files of gauges and weather stations, one format in each module.

`claims` guesses whether a file has the format. `tidy` honours its marks, and gives a plain table with the options that
read it. A format that is no table also has `table_of`, which parses its text. `known` lists them.
"""
