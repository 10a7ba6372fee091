#!/bin/sh
# numba reads its cache only from a folder that it can write to, and the image's root is read-only.
set -eu
export NUMBA_CACHE_DIR="${NUMBA_CACHE_DIR:-/dev/shm/inkmesh-compiled}"
mkdir -p "$NUMBA_CACHE_DIR"
cp -R --no-preserve=mode "$(dirname "$0")/../compiled/." "$NUMBA_CACHE_DIR"
exec inkmesh "$@"
