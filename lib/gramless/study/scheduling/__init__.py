"""Where the workflow meets Snakemake's scheduler. Nothing else in the project reaches into Snakemake's objects."""
