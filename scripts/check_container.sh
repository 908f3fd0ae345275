#!/usr/bin/env bash
# Builds the Dockerfile, plans through the image as its own user, checks its health and stops it.
# Prints the image's size and the time to a healthy server.
#
# It needs no image registry and no container engine: the base is made from this machine's Debian
# mirror, and buildah runs the image in a chroot. Needs root, buildah, mmdebstrap, curl, jq and pip.
set -euo pipefail
cd "$(dirname "$0")/.."

SUITE=bookworm
TOKEN=check
work=$(mktemp -d)
runner=
export BUILDAH_ISOLATION=chroot
# Whatever buildah stores goes with the folder. Beside --root, it ignores STORAGE_DRIVER.
buildah() { command buildah --storage-driver vfs --root "$work/storage" --runroot "$work/run" "$@"; }
clean_up() {
    if [[ -n $runner && -s $work/volume/pid ]]; then kill -KILL "$(<"$work/volume/pid")" || true; fi
    wait
    rm -rf --one-file-system "$work"
}
trap clean_up EXIT

fail() {
    echo "$0: $1" >&2
    tail -n 40 "$work/log" >&2
    exit 1
}
quietly() { "$@" >"$work/log" 2>&1 || fail "failed: $*"; }
milliseconds() { date +%s%3N; }

make_base() {
    local mirror container
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    apt-config dump Acquire::http Acquire::https >"$work/apt.conf"
    # shellcheck disable=SC2016
    quietly mmdebstrap --variant=minbase --include=python3,python3-venv,ca-certificates \
        --hook-dir=/usr/share/mmdebstrap/hooks/merged-usr \
        --aptopt="$work/apt.conf" --customize-hook='rm -f "$1/etc/apt/apt.conf.d/99mmdebstrap"' \
        --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/locale/*' \
        --dpkgopt='path-exclude=/usr/share/man/*' "$SUITE" "$work/base.tar" ${mirror:+"$mirror"}
    container=$(buildah from scratch)
    quietly buildah add "$container" "$work/base.tar" /
    quietly buildah config --env PATH=/usr/local/bin:/usr/bin:/bin "$container"
    quietly buildah commit --format docker --rm "$container" base
}

# The build reaches the package index as this machine's pip does. Its settings, and the files and
# folders that they name, are mounted and so stay out of the image.
build_image() {
    local source name value path volumes=(--volume "$work/pip.conf:/etc/pip.conf:ro")
    local -A settings=() paths=()
    for source in global install :env:; do # the later overrides the earlier
        while read -r name value; do
            settings[$name]=${value//\\n/ }
        done < <(python3 -m pip config list | sed -nE "s/^$source\.([^=]+)='(.*)'$/\1 \2/p")
    done
    echo "[global]" >"$work/pip.conf"
    for name in "${!settings[@]}"; do
        echo "$name = ${settings[$name]}" >>"$work/pip.conf"
        for value in ${settings[$name]}; do
            path=${value#file://}
            # An index on disk links to files beside it.
            if [[ $path == /* && -e $path ]]; then paths[${path%/simple*}]=1; fi
        done
    done
    for path in "${!paths[@]}"; do volumes+=(--volume "$path:$path:ro"); done
    quietly buildah build --format docker --pull-never --build-arg BASE_IMAGE=localhost/base \
        "${volumes[@]}" --tag coevo-cp .
}

make_base
build_image
container=$(buildah from --pull-never coevo-cp)
root=$(buildah mount "$container")
setting() { buildah inspect --type image coevo-cp | jq -r ".Docker.config.$1"; }
size_of() { buildah images --json "$1" | jq -r '.[0].size'; }
mapfile -t entry_point < <(setting 'Entrypoint[]')
mapfile -t health_check < <(setting 'Healthcheck.Test[1:][]')
# As an engine fills a new volume.
cp -a "$root/var/lib/coevo" "$work/volume"
in_image() { buildah run --volume "$work/volume:/var/lib/coevo" "$container" -- env "$@"; }

[[ $(in_image id -u) == [1-9]* ]] || fail "the image runs as root"
[[ ! -e $root/etc/pip.conf ]] || fail "the image holds this machine's pip settings"
cache_listing() { find "$root/opt/coevo/cache" -type f -printf '%p %T@\n' | sort; }
compiled=$(cache_listing)

in_image timeout 60 "${entry_point[@]}" 2>"$work/log" || true
grep -q -e --insecure "$work/log" || fail "the server did not insist on TLS and tokens"

logged() { sed -n "s/.*\"$1\": \"\([^\"]*\)\".*/\1/p" "$work/log"; }
call() { curl -sS --fail-with-body --noproxy '*' --max-time 120 -H "Authorization: Bearer $TOKEN" "$@"; }

# Takes variables for the server. A chroot shares this machine's ports and process ids.
start_server() {
    local started
    started=$(milliseconds)
    : >"$work/log"
    # shellcheck disable=SC2016
    in_image COEVO_{,HEALTH_,HTTP_}LISTEN=127.0.0.1:0 "COEVO_TOKENS=$TOKEN" "$@" \
        sh -c 'echo $$ >/var/lib/coevo/pid && exec "$@"' - "${entry_point[@]}" 2>>"$work/log" &
    runner=$!
    until grep -q '"listening"' "$work/log"; do
        kill -0 "$runner" 2>/dev/null || fail "the server did not start"
        (($(milliseconds) - started < 120000)) || fail "the server does not listen"
        sleep 0.05
    done
    call "$(logged http)/health" >/dev/null || fail "the image's kernels were not accepted"
    healthy_after=$(($(milliseconds) - started))
    in_image "COEVO_HEALTH_LISTEN=$(logged health)" "${health_check[@]}" >/dev/null || fail "unhealthy"
}

stop_server() {
    kill -TERM "$(<"$work/volume/pid")"
    wait "$runner" || fail "SIGTERM did not end the server cleanly"
    runner=
}

jq '.options = {method: "METHOD_GENETIC", work_limit: 0.5, workers: 1}' benchmarks/cases/plan_100x6.json \
    >"$work/volume/case.json"
chmod a+r "$work/volume/case.json"
client() { in_image "COEVO_SERVER=$(logged address)" "COEVO_TOKEN=$TOKEN" coevo-client "$@"; }

start_server
figures="$(size_of coevo-cp) on a base of $(size_of base), and is healthy after $healthy_after ms"
job=$(client jobs submit /var/lib/coevo/case.json) || fail "the job was refused"
client jobs watch "$job" --json | jq -e '.response.objective > 0' >/dev/null || fail "the job failed"
stop_server

# As on a processor without x86-64-v3. The job is still there, since it is in the volume.
start_server NUMBA_CPU_NAME=generic
call --data "{\"id\": \"$job\", \"include_request\": true}" "$(logged http)/v1/GetJob" | jq .request |
    call --data-binary @- "$(logged http)/v1/Solve" | jq -e '.objective > 0' >/dev/null ||
    fail "the job's request gave no plan over HTTP"
stop_server

[[ -s $work/volume/jobs.sqlite ]] || fail "the jobs are not in the volume"
[[ $(cache_listing) == "$compiled" ]] || fail "a search compiled code that the image should hold"
echo "The image plans and stops cleanly. It has $figures. The check took $SECONDS s."
