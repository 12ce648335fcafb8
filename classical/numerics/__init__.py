"""Numerical tools that know nothing of statistics: derivatives, roots and integrals, all elementwise on arrays."""
