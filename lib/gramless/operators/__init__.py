"""Ways to compute the product K v."""
