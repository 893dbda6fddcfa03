"""Newton's method for the smooth losses: one loop, and the systems that solve its equation."""
