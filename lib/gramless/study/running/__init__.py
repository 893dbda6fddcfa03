"""One job: its process, its limits, and the timed fit and scores that all studies share."""
