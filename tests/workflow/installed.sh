#!/usr/bin/env bash
# Install gramless into a new environment, and use each command in an empty folder: installed.sh WHEEL_OR_URL
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"${PYTHON:-python3}" -m venv "$work/new env"
"$work/new env/bin/python" -m pip install --quiet --no-compile --constraint "$project/requirements.txt" "$1"
PATH="$work/new env/bin:$PATH"
unset PYTHONPATH PYTHONDONTWRITEBYTECODE GRAMLESS_MIRROR
mkdir "$work/empty folder"
cd "$work/empty folder"

python -c 'from sklearn.datasets import load_wine; load_wine(as_frame=True).frame.to_csv("my wine.csv", index=False)'
gramless fit "my wine.csv" -o "my model"
[ "$(gramless predict "my model" "my wine.csv" --proba | grep -c '^[012],')" = 178 ]
gramless score "my model" "my wine.csv" | grep -qi accuracy
gramless plan | grep -q quick
gramless explain "my model" "my wine.csv" -o "my page.html"
grep -q proline "my page.html"
gramless compare "my wine.csv" -o "my comparison" --quiet
grep -q LIBSVM "my comparison/index.html"
gramless reproduce --configfile "$project/tests/workflow/small.yaml" 2>log || { cat log; exit 1; }
grep -q Banana reports/small/mcm/table3.html
for results in "my comparison" reports/small; do
  [ "$(gzip -dc "$results/results.csv.gz" | grep -c ',failed,')" = 0 ]
done
mkdir "$work/my method"
cd "$work/my method"
python "$project/tests/workflow/own_method.py"
echo "$1 works."
