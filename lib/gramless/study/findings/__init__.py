"""After the jobs: the results tables, their provenance, and the verdicts."""
