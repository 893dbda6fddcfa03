"""One module for each solver that can be asked for by name."""
