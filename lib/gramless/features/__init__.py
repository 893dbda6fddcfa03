"""Ways to get a factor Z with K ~ Z Z'."""
