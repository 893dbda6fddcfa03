#!/usr/bin/env bash
# Test at the lowest versions that pyproject.toml allows, in an environment without pip: lowest.sh [PYTEST_ARGUMENTS]
# It needs uv, and takes as long as the tests do.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
uv venv --quiet --python 3.11 "$work/env"
source "$work/env/bin/activate"
uv pip install --quiet --resolution lowest-direct --editable ".[slurm]"
uv pip install --quiet pytest hypothesis
# Old versions use what newer ones beside them have deprecated. The committed report is drawn by the pinned set.
python -m pytest -W ignore::DeprecationWarning -W ignore::PendingDeprecationWarning --ignore tests/report/test_committed.py "$@"
