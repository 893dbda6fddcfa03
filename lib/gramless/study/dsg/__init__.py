"""The doubly stochastic gradient study (Li and Poczos). Each task is a module with a function `run`."""
