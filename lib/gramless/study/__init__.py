"""The workflow's logic: configuration, data, the plan of jobs, one run, aggregation and claims."""
