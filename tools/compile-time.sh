#!/usr/bin/env bash
# Compiles an earlier commit and this tree with R's default flags, and prints their CPU times and the ratio.
# Run from the package root: bash tools/compile-time.sh COMMIT
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/before" "$work/now" "$work/library"
git archive "${1:?Name the commit to compare with.}" | tar -x -C "$work/before"
git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$work/now"

# Both at once, so that they meet the same load.
for tree in before now; do
  (
    TIMEFORMAT='%U %S'
    mkdir "$work/library/$tree"
    { time MAKEFLAGS=-j1 R CMD INSTALL --libs-only --no-test-load -l "$work/library/$tree" "$work/$tree" \
      >"$work/$tree.log" 2>&1; } 2>"$work/$tree.time"
  ) &
  jobs+=($!)
done
for job in "${jobs[@]}"; do wait "$job" || { tail "$work"/*.log >&2 && exit 1; }; done

cat "$work/before.time" "$work/now.time" |
  awk '{ t[NR] = $1 + $2 } END { printf "CPU seconds: %.0f before, %.0f now; ratio %.2f\n", t[1], t[2], t[2] / t[1] }'
