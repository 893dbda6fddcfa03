"""The circulant Newton study (Zhang, Zhou, Fu and Ye). Each task is a module with a function `run`."""
