#!/usr/bin/env bash
# Builds the wheel and runs the starter example from it, outside the checkout.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -rf build
.venv/bin/python -m build --wheel --outdir "$work" >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }

# The dependencies are those of the development environment; the product is only the wheel's.
.venv/bin/python -m venv --without-pip "$work/venv"
.venv/bin/pip --python "$work/venv/bin/python" install --quiet --no-deps "$work"/*.whl
site='import sysconfig; print(sysconfig.get_path("purelib"))'
.venv/bin/python -c "$site" >"$("$work/venv/bin/python" -c "$site")/dependencies.pth"

cd "$work"
venv/bin/coevo-client example gen_data >gen_data.json
venv/bin/coevo-client plan gen_data.json --json --report plan.html -o plan.xlsx >plan.json
grep -q STATUS_OPTIMAL plan.json
echo "The wheel works outside the checkout."
