"""The exhibits of the kernel conjugate gradient study, numbered as in the paper."""
