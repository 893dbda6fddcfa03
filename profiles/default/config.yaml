# Snakemake reads this profile unless it is given another with --workflow-profile.
scheduler: greedy  # the default scheduler takes longer to start a job than most jobs take to run
# Pick among a few random jobs. That keeps a choice quick, and two jobs that need the same code seldom compile it at once.
scheduler-subsample: 16
scheduler-greedy-omit-prioritize-by-temp-and-input: true
show-failed-logs: true
quiet: [reason]  # an aggregation would list thousands of files
rerun-incomplete: true  # after a run was killed
keep-going: true  # one data set's trouble does not hold up the others
