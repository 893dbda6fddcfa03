"""The exhibits of the doubly stochastic study, numbered as in the paper. Table 7 is ours."""

CLOCK = "Times are CPU seconds for each thread, so the figures vary with the machine."
OTHER_READINGS = ("cdsg-capped", "cdsg-sample")
