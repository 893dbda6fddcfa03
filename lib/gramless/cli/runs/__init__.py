"""A run of the workflow as a person sees it: one progress display, a log file and a summary."""
