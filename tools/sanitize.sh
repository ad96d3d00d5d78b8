#!/usr/bin/env bash
# Runs the tests under GCC's address and undefined-behaviour sanitizers, with checked containers.
# Run from the package root, after tools/test.R has installed what the tests need.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/library" "$work/knotwise"
cp -r DESCRIPTION NAMESPACE R data inst man src tests "$work/knotwise"
find "$work/knotwise/src" \( -name '*.o' -o -name '*.so' \) -delete

sanitizers="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
cat > "$work/Makevars" <<MAKE
CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS $sanitizers
LDFLAGS += $sanitizers
MAKE
MAKEFLAGS="${MAKEFLAGS:--j$(nproc)}" R_MAKEVARS_USER="$work/Makevars" \
  R CMD INSTALL --no-docs --no-test-load --library="$work/library" "$work/knotwise"

# R itself is not instrumented, so the runtime is preloaded; and R never frees its own heap.
cd "$work/knotwise/tests"
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 R_LIBS="$work/library:${R_LIBS:-}" \
  Rscript testthat.R
