#!/usr/bin/env bash
# Lint, types and every test. `./run test` starts it in the project's environment.
set -uo pipefail
cd "$(dirname "$0")/.." || exit

# These mostly wait on nodes and radio links, so they run beside the rest.
waiting=(test/ros test/autopilot)
logs=$(mktemp -d)
trap 'rm -r "$logs"' EXIT

pids=()
for lane in "${!waiting[@]}"; do
  # A background job would otherwise ignore Ctrl-C, and so would the nodes that it starts.
  (trap - INT && exec pytest "${waiting[lane]}") >"$logs/$lane" 2>&1 &
  pids+=($!)
done

status=0
ruff check . || status=1
ruff format --check . || status=1
lint-imports --no-cache || status=1
mypy || status=1
pytest "${waiting[@]/#/--ignore=}" || status=1
for lane in "${!waiting[@]}"; do
  wait "${pids[lane]}" || status=1
  cat "$logs/$lane"
done
((status == 0)) && echo "All checks passed." || echo "Some checks FAILED: see above."
exit "$status"
