"""Studies and test planning: many samples."""
