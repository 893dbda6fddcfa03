# snakemake --workflow-profile slurm. The partition, the account and the tries are under `cluster` in the config.
executor: slurm
jobs: 200  # in the queue at once
local-cores: 4  # for downloads, on the login node
latency-wait: 60
slurm-status-command: squeue  # sacct needs an accounting database
slurm-init-seconds-before-status-checks: 10

# Short jobs go in batches. Each takes the batch's one turn, so a batch is budgeted as it runs: one after another.
group-components: [short=40, short_threaded=40]
resources: [turn=1]
set-resource-scopes: [turn=local]

# As in the default profile, which this one replaces.
scheduler: greedy
show-failed-logs: true
quiet: [reason]
rerun-incomplete: true
keep-going: true
