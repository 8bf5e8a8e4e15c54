#!/usr/bin/env bash
# Runs a program. If it is not on the PATH, its conda-forge packages are first installed in .cache/. With --always the
# PATH is not asked, as for a Python that must have certain modules.
# Usage: with_conda.sh [--always] PACKAGE[,PACKAGE...] PROGRAM [ARGUMENT...]
set -euo pipefail
always=false
if [ "$1" = --always ]; then
  always=true
  shift
fi
IFS=, read -r -a packages <<<"$1"
shift
if $always || ! command -v "$1" >/dev/null; then
  prefix="$(cd "$(dirname "$0")/.." && pwd)/.cache/conda/${packages[0]%%=*}"
  if [ ! -x "$prefix/bin/$1" ]; then
    command -v micromamba >/dev/null || { echo "put micromamba on the PATH, to install ${packages[*]}" >&2; exit 1; }
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "${packages[@]}" >&2
  fi
  PATH="$prefix/bin:$PATH"
fi
exec "$@"
