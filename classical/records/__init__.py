"""The laws of record values, and Sultan's estimators for lower records."""
