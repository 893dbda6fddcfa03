"""The NFFT interior point study (Wagner, Pearson and Stoll). Each task is a module with a function `run`."""
