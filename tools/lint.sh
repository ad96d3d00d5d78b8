#!/usr/bin/env bash
# Lints all R and C++ code, and type-checks the C++. Needs knotwise installed, and lintr,
# clang-format and clang-tidy. Run from the package root.
set -euo pipefail

sources=$(find src -name '*.cpp' ! -name RcppExports.cpp ! -path 'src/unity/*' | sort)
flags="-std=c++17 -Isrc -isystem $(Rscript -e 'cat(R.home("include"))')
  -isystem $(Rscript -e 'cat(system.file("include", package = "Rcpp"))')
  -isystem $(Rscript -e 'cat(system.file("include", package = "RcppEigen"))')"

echo "clang-format"
find src \( -name '*.cpp' -o -name '*.h' \) ! -name RcppExports.cpp ! -path 'src/unity/*' -print0 |
  xargs -0 clang-format --dry-run --Werror

echo "lintr"
# lintr cannot see what tests and benchmarks source from other files, so only R/ is checked for names.
Rscript -e 'lints <- lintr::lint_dir()
  unseen <- function(lint) lint$linter == "object_usage_linter" && !startsWith(lint$filename, "R/")
  lints <- Filter(Negate(unseen), lints)
  for (lint in lints) print(lint)
  quit(status = length(lints) > 0)'

echo "names defined twice"
! grep -hoE '^[[:alnum:]._]+ <- ' R/*.R | sort | uniq -d | grep . || exit 1

# Each file alone, so that none leans on its neighbours; and then each unit as it is built.
echo "compiler warnings"
{ echo "$sources" && ls src/unity/*.cpp; } | xargs -P "$(nproc)" -I{} \
  g++ $flags -fsyntax-only -Wall -Wextra -Wpedantic -Wshadow -Werror {}

echo "clang-tidy"
echo "$sources" | xargs -P "$(nproc)" -I{} clang-tidy --quiet {} -- $flags 2>&1 |
  { grep -v 'warnings\? generated' || true; }
