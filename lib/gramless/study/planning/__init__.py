"""Before any job runs: from the configuration to the jobs, their code digests and their resources."""
