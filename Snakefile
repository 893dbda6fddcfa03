# The workflow is workflow/Snakefile. This file makes `--snakefile Snakefile` the same thing.
workflow.include("workflow/Snakefile", overwrite_default_target=True)
