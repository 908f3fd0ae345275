#!/usr/bin/env bash
# Checks the Dockerfile without a container engine: lints it, replays its instructions in a
# temporary folder as a non-root user with a clean environment, and calls the server that results.
# Needs hadolint and the system's Python 3.11+ with venv (Debian: python3-venv).
set -euo pipefail
cd "$(dirname "$0")/.."

PATH=$PWD/.venv/bin:$PATH hadolint Dockerfile

work=$(mktemp -d /tmp/coevo-container.XXXXXX)
root=$work/root
server=
trap '[[ -z $server ]] || kill -KILL "$server" 2>/dev/null; rm -rf "$work"' EXIT

fail() {
    echo "$0: $1" >&2
    cat "$work/log" >&2 2>/dev/null || true
    exit 1
}
user=$(sed -n 's/^USER //p' Dockerfile)
[[ $user =~ ^[1-9][0-9]*:[0-9]+$ ]] || fail "the Dockerfile needs one numeric, non-root USER"
as_user=()
if ((EUID == 0)); then as_user=(setpriv --reuid "${user%:*}" --regid "${user#*:}" --clear-groups); fi
hand_over() { if ((EUID == 0)); then chown -R "$user" "$work"; fi; }
words_of() { python3 -c 'import json, sys; print(*json.loads(sys.argv[1]))' "[${1#*[}"; }

# Only the settings with which pip reaches its index come from outside.
mapfile -t network < <(env | grep -iE '^(PIP_(CERT|INDEX_URL)|(https?|no)_proxy)=' || true)
system_path=/usr/local/bin:/usr/bin:/bin

copy() {
    local from=$PWD
    while [[ $1 == --* ]]; do
        if [[ $1 == --from=* ]]; then from=$work/previous; fi
        shift
    done
    local target=${*: -1}
    mkdir -p "$(dirname "${target}x")"
    for source in "${@:1:$#-1}"; do
        [[ $from != "$PWD" ]] || grep -qxF "!$source" .dockerignore || fail "$source is ignored"
        cp -a "$from/${source#"$root"}" "$target"
    done
}

# Without -r, read joins the continued lines.
# shellcheck disable=SC2162
while read -u 3 instruction rest; do
    rest=$(sed -E "s#(^|[ =])(/opt/|/src|/var/)#\1$root\2#g" <<<"$rest")
    read -r -a words <<<"${rest//\$PATH/$system_path}"
    case $instruction in
    FROM)
        if [[ -d $root ]]; then mv "$root" "$work/previous"; fi
        mkdir "$root"
        variables=("PATH=$system_path" HOME=/nonexistent)
        ;;
    ENV) variables+=("${words[@]}") ;;
    COPY) copy "${words[@]}" ;;
    RUN)
        hand_over
        env -i -C "$root" "${network[@]}" "${variables[@]}" "${as_user[@]}" sh -c "$rest" \
            >"$work/log" 2>&1 || fail "RUN $rest"
        ;;
    HEALTHCHECK) read -r -a health_check <<<"$(words_of "$rest")" ;;
    ENTRYPOINT) read -r -a entry_point <<<"$(words_of "$rest")" ;;
    ARG | USER | VOLUME | EXPOSE | "") ;;
    *) fail "cannot replay $instruction" ;;
    esac
done 3< <(grep -v '^ *#' Dockerfile)

rm -r "$work/previous"
cp benchmarks/cases/plan_21x3.json "$work/case.json"
hand_over
in_image=(env -i -C / "${variables[@]}" "${as_user[@]}" env)
cache_listing() { find "$root/opt/coevo/cache" -type f ! -empty -printf '%p %T@\n' | sort; }
compiled=$(cache_listing)
[[ -n $compiled ]] || fail "the image has no compiled code"

"${in_image[@]}" timeout 30 "${entry_point[@]}" 2>"$work/log" || true
grep -q -e --insecure "$work/log" || fail "the server did not insist on TLS and tokens"

"${in_image[@]}" COEVO_LISTEN=127.0.0.1:0 COEVO_HEALTH_LISTEN=127.0.0.1:0 COEVO_TOKENS=check \
    "${entry_point[@]}" 2>"$work/log" &
server=$!
for _ in {1..600}; do
    if grep -q '"listening"' "$work/log" || ! kill -0 "$server"; then break; fi
    sleep 0.1
done
logged() { sed -n "s/.*\"$1\": \"\([^\"]*\)\".*/\1/p" "$work/log"; }
! grep -q '"compiling"' "$work/log" || fail "the image's compiled code was not accepted"
"${in_image[@]}" "COEVO_HEALTH_LISTEN=$(logged health)" "${health_check[@]}" || fail "unhealthy"

"${in_image[@]}" python - "$(logged address)" "$work/case.json" <<'PYTHON' || fail "the job failed"
import sys

import grpc
from google.protobuf import json_format

from coevo import v1 as pb
from coevo.v1.service_pb2_grpc import PlanningServiceStub

stub = PlanningServiceStub(grpc.insecure_channel(sys.argv[1]))
call = {"metadata": [("authorization", "Bearer check")], "timeout": 60}
request = json_format.Parse(open(sys.argv[2]).read(), pb.SolveRequest())
request.options.MergeFrom(pb.Options(method=pb.METHOD_GENETIC, work_limit=0.5))
job = stub.SubmitJob(pb.SubmitJobRequest(request=request), **call).job
*_, last = stub.WatchJob(pb.WatchJobRequest(id=job.id), **call)
assert last.job.state == pb.JOB_STATE_DONE and last.job.response.objective > 0, last.job.error
PYTHON
[[ $(cache_listing) == "$compiled" ]] || fail "the search compiled code that the image should hold"
[[ -s $root/var/lib/coevo/jobs.sqlite ]] || fail "the jobs are not in the volume"

kill -TERM "$server"
wait "$server" || fail "SIGTERM did not end the server cleanly"
server=
echo "The Dockerfile's steps and entry point work."
