#!/usr/bin/env python3
"""Prints the cost of one step of the plain search, on rings of 1,000 to 100,000 places.

Usage: scripts/bench-steps.py target/release/agglo

A token goes round the ring and counts its laps down, so every size has the same number of markings. The time of a
search with half the laps is subtracted, which leaves out reading and setting up.
"""

import sys
import tempfile

from measure import measured

STEPS = 4_000_000


def ring(places: int, laps: int) -> str:
    def place(name: str, tokens: int) -> str:
        return f'<place id="{name}"><initialMarking><text>{tokens}</text></initialMarking></place>'

    parts = [place("laps", laps), '<arc id="lap" source="laps" target="t0"/>']
    for index in range(places):
        parts += [place(f"p{index}", int(index == 0)), f'<transition id="t{index}"/>']
        parts.append(f'<arc id="a{index}" source="p{index}" target="t{index}"/>')
        parts.append(f'<arc id="b{index}" source="t{index}" target="p{(index + 1) % places}"/>')
    return '<pnml><net id="ring"><page id="page">\n' + "\n".join(parts) + "</page></net></pnml>"


def seconds(agglo: str, places: int, steps: int) -> float:
    with tempfile.NamedTemporaryFile("w", suffix=".pnml") as file:
        file.write(ring(places, steps // places))
        file.flush()
        runs = [measured([agglo, "check", file.name, "-f", "G F p0", "--strategy=plain"], 600) for _ in range(3)]
    if any(run.status != 0 for run in runs):
        sys.exit("the formula was not proved")
    return min(run.seconds for run in runs)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    costs = []
    for places in [1_000, 10_000, 100_000]:
        costs.append((seconds(sys.argv[1], places, STEPS) - seconds(sys.argv[1], places, STEPS // 2)) / (STEPS // 2))
        print(f"{places} places: {costs[-1] * 1e9:.0f} ns a step, {costs[-1] / costs[0]:.2f} times the first")


if __name__ == "__main__":
    main()
