"""Nonlinear conjugate gradients, as Ratliff and Bagnell have them."""
