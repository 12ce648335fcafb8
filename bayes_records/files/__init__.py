"""Files in and out: bytes to table to sample, prior files, and the bundled examples."""
