"""The library against its peers. Each task is a module with a function `run`."""
