"""The estimators that learn their kernel."""
