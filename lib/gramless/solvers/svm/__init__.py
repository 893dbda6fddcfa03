"""The dual of the support vector machine, and the ways to solve it."""
