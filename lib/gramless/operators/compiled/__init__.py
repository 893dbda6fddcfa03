"""The compiled machinery of the products: vectors, the layout of the points, the inner loop and the k-d tree."""
