"""Verdicts in words: the scorecard, and the sentences that rest on it."""
