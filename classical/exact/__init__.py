"""Pivots, joint regions and generalised intervals: the methods that keep their level on few events."""
