#!/usr/bin/env bash
# Tests knotwise on a local Spark, which listens on loopback only and downloads nothing. Needs Java 17 and micromamba.
# Run from the package root: bash tools/spark.sh
# Given a command, it runs that instead, in which sparklyr::spark_connect("local") starts such a Spark.
set -euo pipefail

# sparklyr 1.9.3 cannot open a table under dbplyr 2.6, so Spark gets an R of its own.
export KNOTWISE_CURRENT_R=${KNOTWISE_CURRENT_R:-$HOME/.cache/knotwise/spark}
export KNOTWISE_CONDA_EXTRAS="pyspark=4.0.1 r-sparklyr=1.9.3 r-dbplyr=2.5.2 ${KNOTWISE_CONDA_EXTRAS:-}"
command -v java >/dev/null || { echo "This needs Java 17 on the PATH." >&2 && exit 2; }

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export SPARKLYR_CONFIG_FILE=$work/config.yml SPARK_LOCAL_IP=127.0.0.1 SPARK_LOCAL_DIRS=$work TZ=UTC
cat >"$SPARKLYR_CONFIG_FILE" <<CONFIG
default:
  spark.driver.host: 127.0.0.1
  spark.driver.bindAddress: 127.0.0.1
  spark.ui.enabled: false
  spark.sql.catalogImplementation: in-memory
  spark.sql.warehouse.dir: $work/warehouse
  sparklyr.connect.enablehivesupport: false
  sparklyr.gateway.address: 127.0.0.1
  sparklyr.gateway.routing: false
  # A connection that is tried while the gateway starts can be dropped, so try seldom.
  sparklyr.gateway.wait: 2
  sparklyr.shell.driver-memory: 4g
CONFIG

(($# > 0)) || set -- Rscript tools/test.R tests/backends/spark

# pyspark holds the whole of Spark. Its place is known only once it is installed.
bash tools/current-r.sh bash -c 'SPARK_HOME=$(find_spark_home.py) && export SPARK_HOME && "$@"' spark "$@"
