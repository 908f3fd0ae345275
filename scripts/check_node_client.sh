#!/usr/bin/env bash
# Runs the Node client as docs/integration.md says, in a copy, against a server of its own.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
.venv/bin/coevo-server --listen 127.0.0.1:0 --database "$work/jobs.sqlite" 2>"$work/log" &
server=$!
trap 'kill "$server"; wait; rm -rf "$work"' EXIT
tar -c --exclude node_modules integrations proto examples | tar -x -C "$work"
cd "$work"

cd integrations/node
npm install --silent --no-audit --no-fund
until COEVO_SERVER=$(jq -er 'select(.event == "listening").address' "$work/log" | grep .); do
    kill -0 "$server"
    sleep 0.1
done
export COEVO_SERVER
node plan.js ../../examples/gen_data.json | jq -e '.objective > 0' >/dev/null
node plan.js ../../examples/gen_data.json --job run-17 2>/dev/null | jq -e '.objective > 0' >/dev/null
echo "The Node client plans, in a call and in a job."
