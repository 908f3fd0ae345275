#!/usr/bin/env bash
# Runs a command beside a throwaway PostgreSQL on loopback, whose URL is in COEVO_TEST_POSTGRES.
set -euo pipefail

if (($# == 0)); then
    echo "usage: $0 COMMAND [ARGUMENT ...]" >&2
    exit 2
fi
initdb=$(find /usr/lib/postgresql -name initdb 2>/dev/null | sort -V | tail -n 1 || true)
if [[ -z $initdb ]]; then
    echo "$0: PostgreSQL is not installed (apt-get install postgresql)" >&2
    exit 2
fi
bin=$(dirname "$initdb")
folder=$(mktemp -d /tmp/coevo-postgres.XXXXXX)

# PostgreSQL refuses to run as root.
as_owner() {
    if ((EUID == 0)); then
        (cd "$folder" && setpriv --reuid postgres --regid postgres --clear-groups "$@")
    else
        "$@"
    fi
}
clean_up() {
    as_owner "$bin/pg_ctl" -D "$folder/data" -m immediate stop >/dev/null 2>&1 || true
    rm -rf "$folder"
}
trap clean_up EXIT

password=$(python3 -c 'import secrets; print(secrets.token_hex())')
port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
echo "$password" >"$folder/password"
if ((EUID == 0)); then chown -R postgres: "$folder"; fi

as_owner "$initdb" -D "$folder/data" -U coevo --pwfile "$folder/password" -A scram-sha-256 \
    -E UTF8 --no-locale --no-sync >/dev/null
as_owner "$bin/pg_ctl" -D "$folder/data" -l "$folder/log" -w start \
    -o "-h 127.0.0.1 -p $port -k '' -c fsync=off" >/dev/null || {
    cat "$folder/log" >&2
    exit 1
}
COEVO_TEST_POSTGRES="postgresql://coevo:$password@127.0.0.1:$port/postgres" "$@"
