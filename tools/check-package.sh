#!/bin/sh
# Builds the sdist, and the wheel from it. Installs the wheel, and then the git URL, outside the checkout.
# Each must find its demo, lessons and icon, and run a command.
set -eu
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
"${PYTHON:-python3}" -m venv env
install="env/bin/python -m pip install --quiet --disable-pip-version-check"
$install build
env/bin/python -m build --outdir dist "$checkout" >/dev/null

try() {
    QT_QPA_PLATFORM=offscreen WORKBENCH_HOME="$scratch/home" env/bin/python "$checkout/tools/open_installed.py"
    files=$(env/bin/python -c 'from workbench import shipped; print(shipped.ROOT)')
    env/bin/workbench suggest "$files/grammars/english.cfg" "$files/sample_corpora/manual.txt" --top 3 | grep ' -> '
}
$install dist/*.whl
try
$install --force-reinstall --no-deps "git+file://$checkout"
try
