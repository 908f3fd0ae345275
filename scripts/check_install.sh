#!/usr/bin/env bash
# Installs the product as users do, outside the checkout: over the earlier releases, with the client
# beside it, and the client alone, which plans against a server of the whole.
set -euo pipefail
cd "$(dirname "$0")/.."

FIRST_RELEASE=3dc367d
# Both of its distributions hold the same files.
SECOND_RELEASE=f1383e5
MOST_CLIENT_MB=80
# It is read in a child process, which must find the client too.
OLD_WORKBOOK=$PWD/tests/client/tables/sheets/formats/line.xls
python=${PYTHON:-$PWD/.venv/bin/python}
work=$(mktemp -d)
server=
trap '[[ -z $server ]] || kill "$server"; rm -rf "$work"' EXIT
unset PYTHONPATH COEVO_SERVER

fail() {
    echo "$0: $1" >&2
    cat "$work/log" >&2
    exit 1
}
quietly() { "$@" >"$work/log" 2>&1 || fail "failed: $*"; }
wheel() { quietly "$python" -m pip wheel --no-deps --wheel-dir "$work/$2" "$1"; }
install() { quietly "$python" -m pip --python "$work/$1/bin/python" install "${@:2}"; }
uninstall() { quietly "$python" -m pip --python "$work/$1/bin/python" uninstall --yes "$2"; }
site_of() { "$1" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

mkdir "$work/source"
tar -c --exclude build --exclude '*.egg-info' --exclude node_modules pyproject.toml README.md \
    proto coevo_cp server client examples | tar -x -C "$work/source"
[[ -z $(find "$work/source" -type l) ]] || fail "a checkout on Windows breaks on a symbolic link"
git -C "$work/source" init --quiet
git -C "$work/source" add .
git -C "$work/source" -c user.name=check -c user.email=check@example.com commit --quiet -m Check
modules=$work/source/client/coevo_client/workbench/node_modules
mkdir -p "$modules/tool"
touch "$modules/tool/index.js"
wheel "$work/source" whole-wheel
wheel "$work/source/client" client-wheel
for file in "$work"/*-wheel/*.whl; do "$python" -m zipfile --list "$file"; done >"$work/listing"
if grep -E 'node_modules|\.npmrc|(package|biome|tsconfig)\.json|\.pyc' "$work/listing" >"$work/log"; then
    fail "a wheel holds files that are only for development"
fi

# The dependencies are those of the development environment; the product is only the wheel's.
"$python" -m venv --without-pip "$work/whole"
"$python" -m venv --without-pip "$work/client"
if git cat-file -e "$SECOND_RELEASE" 2>/dev/null; then
    git archive --prefix first/ "$FIRST_RELEASE" | tar -x -C "$work"
    git archive --prefix second/ "$SECOND_RELEASE" | tar -x -C "$work"
    install whole --no-deps "$work/first"
    install whole --no-deps "$work/second"
    install client --no-deps "$work/second/client"
else
    echo "The releases are not in this checkout's history, so the upgrade is not checked."
fi
install whole --no-deps --force-reinstall "git+file://$work/source"

# Both hold the launcher of coevo-client, and no other file. The checks below need all the others.
install whole --no-deps "$work"/client-wheel/*.whl
cut -d, -f1 "$(site_of "$work/whole/bin/python")"/*.dist-info/RECORD | sort | uniq -d >"$work/log"
[[ $(<"$work/log") == */bin/coevo-client && $(wc -l <"$work/log") == 1 ]] || fail "shared files"
uninstall whole coevo-cp-client
site_of "$python" >"$(site_of "$work/whole/bin/python")/dependencies.pth"

cd "$work"
whole/bin/python -m coevo_client example balance >balance.json
install whole --no-deps --force-reinstall whole-wheel/*.whl
quietly whole/bin/coevo-client plan balance.json --time-limit 3 --json --report plan.html -o plan.xlsx
grep -q '"stations"' log || fail "the wheel's private server gave no plan"

coproc XDG_STATE_HOME=$work exec whole/bin/coevo-client ui balance.json --no-browser 2>log
server=$COPROC_PID
read -r page <&"${COPROC[0]}" || fail "the wheel's workbench did not start"
fetch='import sys, urllib.request as web; [web.urlopen(each) for each in sys.argv[1:]]'
no_proxy='*' quietly "$python" -c "$fetch" "$page"{,scripts/main.js,styles/chart.css,colors.css,api/state}
kill "$server"

whole/bin/coevo-server --listen 127.0.0.1:0 --database none 2>server.log &
server=$!
install client --force-reinstall client-wheel/*.whl
megabytes=$(du -sm "$(site_of client/bin/python)" | cut -f1)
((megabytes <= MOST_CLIENT_MB)) || fail "the client takes $megabytes MB"
if client/bin/coevo-client plan balance.json >log 2>&1; then fail "it planned without a server"; fi
grep -q "install coevo-cp" log || fail "the client does not say what to install"

for _ in {1..600}; do
    address=$(sed -n 's/.*"address": "\([^"]*\)".*/\1/p' server.log)
    [[ -z $address ]] || break
    sleep 0.1
done
plan_with_the_client() {
    quietly client/bin/coevo-client --version
    quietly client/bin/coevo-client schema
    grep -q 'Default: 30' log || fail "the schema from the $1 lacks the comments"
    quietly client/bin/coevo-client convert "$OLD_WORKBOOK" "$1.json" --cycle-time 60
    quietly client/bin/coevo-client example balance -o "$1.xlsx"
    quietly client/bin/coevo-client plan "$1.xlsx" --server "$address" --time-limit 3 --json \
        --report "$1.html"
    grep -q '"stations"' log || fail "the client from the $1 got no plan"
}
plan_with_the_client wheel
install client --no-deps --force-reinstall "git+file://$work/source#subdirectory=client"
plan_with_the_client repository
echo "The wheel works outside the checkout, and so does the client alone, in $megabytes MB."
