"""Several samples in one table: --group, --modes and --stress.

The column that tells the rows apart is set aside first. The rest is read as a whole, so that every group gets the same
reading of its status and numbers. Only what runs from row to row, such as records or numbers at risk, is read by group.
"""
