#!/usr/bin/env bash
# curl.sh GOOD.csv UNIT.csv: trains the model `pump`, then scores one unit. `valve` is a commanded column.
set -euo pipefail
url=${PLUMBLINE_URL:-http://127.0.0.1:8080}
call() { curl --silent --show-error --fail-with-body --header "Authorization: Bearer ${PLUMBLINE_KEY:-}" "$@"; echo; }

call --data-binary "@$1" "$url/v1/datasets?name=pump&inputs=valve"
call --data '{"name": "pump", "dataset": "pump"}' "$url/v1/models?wait=true"
call --data-binary "@$2" "$url/v1/models/pump/score?serial=unit-7&steps=false"
