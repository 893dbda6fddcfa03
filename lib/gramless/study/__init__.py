"""The workflow's logic. docs/architecture.md lists the folders in the order of a run."""
