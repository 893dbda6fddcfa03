"""The kernel conjugate gradient study (Ratliff and Bagnell). Each task is a module with a function `run`."""
