"""Many analyses at once: simulation studies, test planning, prior sensitivity, predictive checks and comparison."""
