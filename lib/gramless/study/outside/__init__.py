"""Outside implementations, as solvers that a study can name. One module for each."""
