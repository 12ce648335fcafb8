"""Maximum likelihood and exact pivots for records and censored life tests, on NumPy and SciPy alone."""
