"""The model that every method shares: families, samples, quantities, the likelihood and the gamma mixture."""
