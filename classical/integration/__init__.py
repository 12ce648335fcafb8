"""Integrals over the shape and the rate: mixtures, quadrature, and whether a mean exists."""
