"""Newton's method on all n coefficients, by preconditioned conjugate gradients on the true product."""
