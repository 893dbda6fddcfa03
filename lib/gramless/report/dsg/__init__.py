"""The exhibits of the doubly stochastic study, numbered as in the paper."""

CLOCK = (
    "Runs stop on a clock, so their figures vary with the machine and its load. Unless the step is plain, it in effect "
    "drops the paper's penalty."
)
