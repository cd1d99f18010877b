#!/usr/bin/env python3
"""Compares the plain product search with that of TAPAAL's engine, in CPU time and peak memory.

Usage: scripts/bench-throughput.py target/release/agglo VERIFYPN FOLDER...

Each folder holds a model.pnml and an LTLCardinality.xml with one true formula that needs every marking.
"""

import statistics
import sys

from measure import Run, measured

SECONDS = 600
OUR_OPTIONS = ["--examination=LTLCardinality", "--format=mcc", "--strategy=plain", "--threads=1"]
PEER_OPTIONS = ["-n", "-q", "0", "-r", "0", "-p", "-ltl", "tarjan", "-s", "DFS", "-x", "1"]


def proved(command: list[str]) -> Run:
    run = measured(command, SECONDS)
    if not any(line.startswith("FORMULA") and " TRUE " in line for line in run.output.splitlines()):
        sys.exit(f"no TRUE from {' '.join(command)}")
    return run


def main() -> None:
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    agglo, peer, *folders = sys.argv[1:]
    ratios = []
    print("instance\tagglo s\tTAPAAL s\tratio\tagglo MB\tTAPAAL MB")
    for folder in folders:
        ours = proved([agglo, "check", folder, *OUR_OPTIONS])
        theirs = proved([peer, *PEER_OPTIONS, f"{folder}/model.pnml", f"{folder}/LTLCardinality.xml"])
        ratios.append(theirs.seconds / ours.seconds)
        figures = [ours.seconds, theirs.seconds, ratios[-1], ours.peak_megabytes, theirs.peak_megabytes]
        print(folder, *(f"{figure:.2f}" for figure in figures), sep="\t", flush=True)
    print(f"TAPAAL / agglo: {statistics.geometric_mean(ratios):.1f}, the geometric mean of the times")


if __name__ == "__main__":
    main()
