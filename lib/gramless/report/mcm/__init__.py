"""The exhibits of the circulant Newton study, numbered as in the paper."""
