#!/usr/bin/env bash
# Runs a program. If it is not on the PATH, its conda-forge package is first installed in .cache/.
# Usage: with_conda.sh PACKAGE PROGRAM [ARGUMENT...]
set -euo pipefail
package=$1
shift
if ! command -v "$1" >/dev/null; then
  prefix="$(cd "$(dirname "$0")/.." && pwd)/.cache/conda/${package%%=*}"
  if [ ! -x "$prefix/bin/$1" ]; then
    command -v micromamba >/dev/null || { echo "put $1 or micromamba on the PATH" >&2; exit 1; }
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$package" >&2
  fi
  PATH="$prefix/bin:$PATH"
fi
exec "$@"
