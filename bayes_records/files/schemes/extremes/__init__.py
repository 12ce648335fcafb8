"""--scheme maxima and minima. `series` reads a column of values, which `years` reduces to one a year if it is finer.
`history` reads a table of lower and upper ends. Both come to `blocks`.
"""
