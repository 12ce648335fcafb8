"""Posteriors in closed form or by quadrature, and what follows from them."""
