#!/usr/bin/env python3
"""Prints the CPU time and peak memory of reading generated nets. Both should grow linearly.

Usage: scripts/bench-reading.py target/release/agglo [MEGABYTES...]

The default sizes are 10, 100 and 1000 MB. Each net is written to the temporary folder and then removed.
"""

import json
import sys
import tempfile
from typing import IO

from measure import measured


def stage(index: int) -> str:
    """One place, one transition and three arcs. One arc leads to a far place, so look-ups are not local."""
    arcs = [
        (f"p{index}", f"t{index}"),
        (f"t{index}", f"p{index + 1}"),
        (f"t{index}", f"p{index * 7919 % 1000003 % (index + 1)}"),
    ]
    text = f'<place id="p{index + 1}">\n  <name><text>place {index + 1}</text></name>\n</place>\n'
    text += f'<transition id="t{index}">\n  <graphics><position x="{index}" y="0"/></graphics>\n</transition>\n'
    for number, (source, target) in enumerate(arcs):
        text += f'<arc id="a{index}-{number}" source="{source}" target="{target}">\n'
        text += "  <inscription><text>1</text></inscription>\n</arc>\n"
    return text


def write_net(file: IO[str], size: int) -> int:
    """Writes about `size` bytes, and returns the number of transitions."""
    written, stages = file.write('<pnml><net id="chain"><page id="page">\n<place id="p0"/>\n'), 0
    while written < size:
        written += file.write(stage(stages))
        stages += 1
    file.write("</page></net></pnml>\n")
    file.flush()
    return stages


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print("file MB\ttransitions\tseconds\tpeak MB\tseconds per GB\tpeak per file MB")
    for megabytes in [int(size) for size in sys.argv[2:]] or [10, 100, 1000]:
        with tempfile.NamedTemporaryFile("w", suffix=".pnml") as file:
            transitions = write_net(file, megabytes * 10**6)
            run = measured([sys.argv[1], "info", file.name, "--format", "json", "--timeout", "600"], 660)
        if run.status != 0 or json.loads(run.output)["net"]["transitions"] != transitions:
            sys.exit(f"the net of {megabytes} MB was not read correctly")
        rates = f"{1000 * run.seconds / megabytes:.1f}\t{run.peak_megabytes / megabytes:.2f}"
        print(f"{megabytes}\t{transitions}\t{run.seconds:.2f}\t{run.peak_megabytes:.0f}\t{rates}", flush=True)


if __name__ == "__main__":
    main()
