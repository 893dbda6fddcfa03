# Change a key with `--config preset=workstation`, or several with `--configfile mine.yaml`.

# One of `presets` below.
preset: quick

# A run writes its report to <output>/<preset>/.
output: reports

# A folder of data files, laid out as the `path` entries of datasets.yaml say, each plain or as .xz.
# It is tried before any download. The default is the environment variable GRAMLESS_MIRROR.
mirror: null

# Whether to download from the data sets' publishers. null leaves it to the preset.
publishers: null

# A report's folder, or "committed" for the project's own. Jobs that it has a result for do not run.
start_from: null

# Seconds after which any one fit job is stopped, and marked in the report. null is no limit.
job_time_limit: null

# For `--workflow-profile slurm`. docs/cluster.md explains it.
cluster:
  partition: null         # null takes the cluster's default
  account: null
  most_minutes: 1440      # what one job may ask for
  most_memory_mb: 128000
  tries: 3                # of a job that runs out of time or memory, each with more
  short_seconds: 60       # jobs that should take less go in batches

# The studies that the default target runs. Each has a file of its own in this folder.
studies: [mcm, kcg, nfft, dsg, peers]

# Your own tables, each as a row in some experiments. docs/own-data.md has an example.
own_data: {}

# A study's file holds the paper's settings, and under `presets` what each preset changes in them.
presets:
  quick:
    description: A first run on any machine, on data that the Python package index can supply.
    publishers: false
  workstation:
    description: The papers' data sets, at their sizes where two cores allow.
    publishers: true
  paper:
    description: Every data set at its published size with 10 seeds, for a cluster.
    publishers: true

# The report lists these beside the verdicts, and each study's file adds its own.
changed_rules:
  - >-
    Verdicts first compared a mean with a limit. They now need its whole confidence interval, and our own questions are
    counted apart from the authors' claims.
  - >-
    Each claim first said for itself whether subsets and stand-ins counted, and some cases were set aside after they had
    failed. That left out failures far more often than passes. Every measured case now counts, by the rule above.
  - >-
    The tolerance for a published score was first fixed for each size of data set, and then two sampling errors without
    bounds. That failed tiny differences and excused large ones, so it was given its floor and its ceiling.
  - >-
    Cheap experiments whose verdicts were open were given 30 seeds in place of 10. That number was fixed before the
    further seeds ran. The notes of the exhibits name these experiments.
