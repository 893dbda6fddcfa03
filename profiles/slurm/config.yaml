# snakemake --workflow-profile slurm. The partition and the account are under `cluster` in config/config.yaml.
executor: slurm
jobs: 200  # in the queue at once
local-cores: 4  # for downloads, on the login node
retries: 2  # each with more time and memory; workflow/rules/resources.smk counts on two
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
