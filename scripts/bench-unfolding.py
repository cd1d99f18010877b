#!/usr/bin/env python3
"""Prints the CPU time of reading and unfolding coloured instances, beside that of TAPAAL's engine.

Usage: scripts/bench-unfolding.py target/release/agglo VERIFYPN FOLDER...

Each folder holds a model.pnml. Both tools build the whole unfolding, within 60 seconds and 8000 MB.
"""

import json
import statistics
import sys
from pathlib import Path

from measure import measured

SECONDS = 60
MEGABYTES = 8000
PEER_OPTIONS = ["--state-space-exploration", "--noverify", "-r", "0", "-R", "0"]


def main() -> None:
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    agglo, peer, *folders = sys.argv[1:]
    ratios, missed = [], 0
    print("instance\tagglo\tTAPAAL")
    for folder in map(Path, folders):
        model = str(folder / "model.pnml")
        ours = measured(
            [agglo, "info", model, "--format=json", f"--timeout={SECONDS}", f"--memory={MEGABYTES}"], 2 * SECONDS
        )
        if ours.status != 0:
            sys.exit(f"{model} was not read")
        theirs = measured(["prlimit", f"--as={MEGABYTES << 20}", peer, *PEER_OPTIONS, model], SECONDS)
        we_unfold, they_unfold = json.loads(ours.output)["unfolded"] is not None, "Unfolded in" in theirs.output
        if they_unfold:
            # A net that only the peer unfolds counts as the whole time limit.
            ratios.append((ours.seconds if we_unfold else SECONDS) / theirs.seconds)
            missed += not we_unfold
        times = [f"{run.seconds:.3f}" if done else "-" for run, done in [(ours, we_unfold), (theirs, they_unfold)]]
        print(folder.name, *times, sep="\t", flush=True)
    if not ratios:
        sys.exit("the peer unfolded no instance")
    print(f"agglo / TAPAAL: {statistics.geometric_mean(ratios):.3f}, the geometric mean over {len(ratios)} instances")
    print(f"unfolded by TAPAAL alone: {missed}")


if __name__ == "__main__":
    main()
