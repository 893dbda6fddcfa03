"""The exhibits of the NFFT interior point study, numbered as in the paper."""
