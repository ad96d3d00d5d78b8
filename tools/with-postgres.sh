#!/usr/bin/env bash
# Runs a command beside a PostgreSQL cluster of its own, which listens on loopback only and is removed afterwards.
# The command finds it in KNOTWISE_TEST_POSTGRES, as user:password@host:port/database.
# Run from the package root, as in: bash tools/with-postgres.sh Rscript tools/test.R
set -euo pipefail

bin=$(find /usr/lib/postgresql -path '*/bin/initdb' -printf '%h\n' 2>/dev/null | sort -V | tail -n 1 || true)
[[ -n $bin ]] || bin=$(dirname "$(command -v initdb)")
work=$(mktemp -d /tmp/knotwise-postgres.XXXXXX)
password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
echo "$password" >"$work/password"

# The server refuses to run as root.
[[ $EUID -ne 0 ]] || chown -R postgres "$work"
server() {
  local program=$bin/$1
  shift
  if [[ $EUID -eq 0 ]]; then (cd "$work" && runuser -u postgres -- "$program" "$@"); else "$program" "$@"; fi
}

stop() {
  [[ ! -f $work/data/postmaster.pid ]] || server pg_ctl stop -s -D "$work/data" -m immediate || true
  rm -rf "$work"
}
trap stop EXIT
trap 'exit 130' INT TERM

server initdb -D "$work/data" -U knotwise --pwfile "$work/password" -A scram-sha-256 -E UTF8 --locale C -N >/dev/null

# The server cannot start on a port that is taken, so another is tried.
for attempt in {1..20}; do
  port=$((20000 + RANDOM % 10000))
  options="-p $port -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off"
  if server pg_ctl start -s -w -D "$work/data" -l "$work/log" -o "$options" 2>/dev/null; then break; fi
  if ((attempt == 20)); then
    cat "$work/log" >&2
    exit 1
  fi
done

KNOTWISE_TEST_POSTGRES="knotwise:$password@127.0.0.1:$port/postgres" "$@"
