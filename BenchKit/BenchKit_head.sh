#!/bin/sh
# The Model Checking Contest's entry point. It runs in the instance's folder; see docs/contest.md.
here=$(dirname "$(readlink -f "$0")")
for agglo in "${BK_BIN_PATH:-$here}/agglo" "$here/agglo" "$here/bin/agglo" "$here/../target/release/agglo" "$(command -v agglo)"; do
    if [ -f "$agglo" ] && [ -x "$agglo" ]; then
        exec "$agglo" mcc "$@"
    fi
done
echo "BenchKit_head.sh: no agglo binary found; run 'cargo build --release', or set BK_BIN_PATH" >&2
echo CANNOT_COMPUTE
exit 2
