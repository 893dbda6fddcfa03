#!/usr/bin/env bash
# Jobs must run the very code that Snakemake has planned with, so the environment gets no copy of gramless.
# Its Python looks in the folder that the workflow names, after the environment's own packages.
set -euo pipefail
packages=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
echo 'import os, sys; sys.path += filter(None, [os.environ.get("GRAMLESS_LIBRARY")])' >"$packages/gramless.pth"
