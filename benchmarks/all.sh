#!/bin/sh
# Prints every figure of the manual. docs/benchmarks.md says what the data folder holds.
# usage: all.sh DATA [CASES [BASELINE]]
set -eu
python=${PYTHON:-python3}
here=$(dirname "$0")
made=$(mktemp -d)
trap 'rm -rf "$made"' EXIT

for name in parsing window features feature_rediscovery manual overgeneration home_assistant homes from_nothing small_lexicons; do
    "$python" "$here/$name.py" "$1"
done
"$python" "$here/language_model.py" "$1/treebank"
"$python" "$here/training.py" "$1" ${3:+--baseline "$3"}
"$python" "$here/real_edits.py" "$1/real-edits"
"$python" "$here/narrowing.py" "$1/real-edits"
"$python" "$here/logs.py" "$1/real-logs" ${WORKBENCH_MODEL:+--model "$WORKBENCH_MODEL"}
"$python" "$here/templates.py" "$1/real-logs"
"$python" "$here/learners.py"
"$python" "$here/marking.py"
"$python" "$here/scale.py"
"$python" "$here/cases.py" "$1" --output "$made" --seeds 4
"$python" "$here/open_text.py" "$made/open"
"$python" "$here/open_text.py" "$made/other"
"$python" "$here/steering.py" "$made/open"
"$python" "$here/ranking.py" "$made/aside"
"$python" "$here/waiting.py" "$1" --cases "${2:-$made/tuning}"
for flags in "" "--ranker plausibility" "--speed --atis $1/large"; do
    # shellcheck disable=SC2086
    "$python" "$here/ranking.py" "${2:-$made/tuning}" $flags
done
