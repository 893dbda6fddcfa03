"""The report as an article: its sections, and the picture of its summary."""
