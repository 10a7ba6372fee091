#!/bin/sh
# numba reads its cache only from a folder that it can write to, and the image's root is read-only.
set -eu
export NUMBA_CACHE_DIR="${NUMBA_CACHE_DIR:-/dev/shm/inkmesh-compiled}"
shipped="$(dirname "$0")/../compiled"
# Each image's code is copied once, so that a volume keeps what was later compiled for this processor.
image=$(find "$shipped" -name '*.nbi' -exec cksum {} + | sort | cksum)
if [ "$(cat "$NUMBA_CACHE_DIR/image" 2>/dev/null)" != "$image" ]; then
    mkdir -p "$NUMBA_CACHE_DIR"
    cp -R --no-preserve=mode "$shipped/." "$NUMBA_CACHE_DIR"
    echo "$image" >"$NUMBA_CACHE_DIR/image"
fi
exec inkmesh "$@"
