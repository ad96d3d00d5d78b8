#!/usr/bin/env bash
# Builds the source package with its vignettes and runs R CMD check --as-cran on it. Fails on an
# error, a warning or a note. Run from the package root.
set -euo pipefail

root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export MAKEFLAGS="${MAKEFLAGS:--j$(nproc)}" _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
# As on CRAN, the library is measured without the debugging symbols that some systems compile in.
export _R_SHLIB_STRIP_=true R_STRIP_SHARED_LIB="strip -S"
# The flags with which this R was built are not the package's.
_R_CHECK_COMPILATION_FLAGS_KNOWN_=$(R CMD config CXX17FLAGS)
export _R_CHECK_COMPILATION_FLAGS_KNOWN_
R CMD build "$root"
R CMD check --as-cran --no-manual knotwise_*.tar.gz
grep -qx 'Status: OK' knotwise.Rcheck/00check.log
