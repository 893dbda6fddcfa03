"""Choosing hyper-parameters: for Python, the command line and the studies alike."""
