#!/usr/bin/env bash
# Test at the lowest versions that pyproject.toml allows, in an environment without pip: lowest.sh [PYTEST_OPTIONS]
# It needs uv, and takes as long as the tests do.
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Old versions use what newer ones beside them have deprecated.
run_tests() {
  OPENBLAS_NUM_THREADS=1 python -m pytest --numprocesses 2 --dist loadfile \
    -W ignore::DeprecationWarning -W ignore::PendingDeprecationWarning "$@"
}

install() {
  uv venv --quiet --python 3.11 "$work/$1"
  source "$work/$1/bin/activate"
  uv pip install --quiet --resolution lowest-direct --editable "${@:2}"
  uv pip install --quiet pytest pytest-xdist hypothesis polars
}

# The Slurm plugin asks for newer NumPy and pandas, so its tests get an environment of their own.
on_slurm="slurm or test_plans or test_scheduling"
status=0
install plain .
# The committed report is drawn by the pinned versions.
run_tests --ignore tests/report/test_committed.py -k "not ($on_slurm)" "$@" || status=$?
install cluster ".[slurm]"
run_tests -k "$on_slurm" "$@" || status=$?
# The peers meet the versions that a user gets, since an old peer can fail with a new NumPy or scikit-learn.
install peers ".[peers]" --constraint requirements.txt
run_tests tests/study/test_peers.py tests/study/test_boosting.py "$@" || status=$?
exit "$status"
