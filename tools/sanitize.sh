#!/usr/bin/env bash
# Runs the tests under GCC's address and undefined-behaviour sanitizers, with checked containers.
# Run from the package root, after tools/test.R has installed what the tests need.
#
#   bash tools/sanitize.sh [CASES]   also runs so many cases of tools/soak.R: 2000 by default, or 0 for none
set -euo pipefail

cases=${1:-2000}
if [[ ! $cases =~ ^(0|[1-9][0-9]*)$ ]]; then
  echo "CASES must be a whole number, not $cases." >&2
  exit 2
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/library" "$work/knotwise"
cp -r DESCRIPTION NAMESPACE R data inst man src tests tools "$work/knotwise"
find "$work/knotwise/src" \( -name '*.o' -o -name '*.so' \) -delete

sanitizers="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
cat > "$work/Makevars" <<MAKE
CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS $sanitizers
LDFLAGS += $sanitizers
MAKE
MAKEFLAGS="${MAKEFLAGS:--j$(nproc)}" R_MAKEVARS_USER="$work/Makevars" \
  R CMD INSTALL --no-docs --no-test-load --library="$work/library" "$work/knotwise"

# R itself is not instrumented, so the runtime is preloaded; and R never frees its own heap.
sanitized() {
  LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 R_LIBS="$work/library:${R_LIBS:-}" \
    Rscript "$@"
}

status=0
cd "$work/knotwise/tests"
sanitized testthat.R || status=1
if ((cases > 0)); then
  cd "$work/knotwise"
  sanitized tools/soak.R 1 "$cases" "$(nproc)" 300 || status=1
fi
exit "$status"
