"""Maximum likelihood, and the profile and Wald intervals that come from it."""
