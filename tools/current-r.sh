#!/usr/bin/env bash
# Runs a command with a current R, which has every suggested package, duckdb and arrow. micromamba installs them from
# conda-forge, on first use, into $KNOTWISE_CURRENT_R; $KNOTWISE_CONDA_EXTRAS may name further packages from there.
# Run from the package root, as in: bash tools/current-r.sh Rscript tools/test.R
set -euo pipefail

prefix=${KNOTWISE_CURRENT_R:-$HOME/.cache/knotwise/r}
command -v micromamba >/dev/null || { echo "This needs micromamba on the PATH." >&2 && exit 2; }

# R has its base packages already. conda-forge lacks RPostgres, which is built from CRAN below.
declared=$(Rscript -e 'source("tools/dependencies.R")
  base <- rownames(installed.packages(priority = "base"))
  cat(paste0("r-", tolower(setdiff(names(declared(c("Imports", "LinkingTo", "Suggests"))), c(base, "RPostgres")))))')
wanted=(r-base=4.5 r-codetools r-cpp11 libpq pandoc r-duckdb r-arrow $declared ${KNOTWISE_CONDA_EXTRAS:-})

absent=()
for package in "${wanted[@]}"; do
  compgen -G "$prefix/conda-meta/${package%%[=<>]*}-[0-9]*.json" >/dev/null || absent+=("$package")
done
if ((${#absent[@]} > 0)); then
  action=$([[ -d $prefix/conda-meta ]] && echo "install --freeze-installed" || echo create)
  micromamba $action -q -y -p "$prefix" --override-channels -c conda-forge "${absent[@]}"
fi

# No library or object file of another R may be used by this one.
unset R_LIBS R_LIBS_SITE
export R_LIBS_USER=$prefix/lib/R/library CONDA_PREFIX=$prefix PATH=$prefix/bin:$PATH
trap 'rm -f src/*.o src/*/*.o src/*.so' EXIT
rm -f src/*.o src/*/*.o src/*.so

Rscript -e 'source("tools/dependencies.R"); install_missing(declared("Suggests"))'
"$@"
