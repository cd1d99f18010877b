#!/usr/bin/env python3
"""Prints the figures of translation, classification and partition on tables of formulas.

Usage: scripts/ltl-figures.py target/release/agglo ../shared/ltl/*.tsv

A table has the columns source, formula, class, states and negation_states.
"""

import csv
import json
import statistics
import subprocess
import sys
from typing import Any

PARTS = ["SI+-", "SI+", "SI-", "SS"]


def classify(agglo: str, formulas: list[str], *flags: str) -> list[dict[str, Any]]:
    listing = "".join(f"{number}: {formula}\n" for number, formula in enumerate(formulas))
    command = [agglo, "classify", "--format", "json", "--file", "/dev/stdin", *flags]
    done = subprocess.run(command, input=listing, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode not in (0, 3):
        sys.exit(f"{agglo} ended with status {done.returncode}")
    return [json.loads(line) for line in done.stdout.splitlines()]


def share(count: int, total: int) -> str:
    return f"{count} of {total} ({100 * count / total:.2f}%)"


def print_classes(rows: list[dict[str, str]], reports: list[dict[str, Any]]) -> None:
    matching = sum(row["class"] == report["class"] for row, report in zip(rows, reports, strict=True))
    ours = sum((report["states"] or 0) + (report["negation_states"] or 0) for report in reports)
    theirs = sum(int(row["states"]) + int(row["negation_states"]) for row in rows)
    times = [1000 * report["seconds"] for report in reports]
    print(f"classes that match: {share(matching, len(rows))}")
    print(f"states: {ours} against {theirs}, {ours / theirs:.3f} times")
    print(f"both translations and the class: median {statistics.median(times):.3f} ms, most {max(times):.0f} ms")
    print(f"classified within 100 ms: {share(sum(time <= 100 for time in times), len(rows))}")


def print_parts(rows: list[dict[str, str]], reports: list[dict[str, Any]]) -> None:
    whole = [(row["source"], report) for row, report in zip(rows, reports, strict=True) if not report["error"]]
    print(f"partitioned within 15 s: {share(len(whole), len(rows))}")
    print("\nFormulas whose negation has each part")
    print("source", "class", "total", *PARTS, sep="\t")
    for source in dict.fromkeys(row["source"] for row in rows):
        for name in ["SI", "LI", "ShI", "LS"]:
            group = [report["parts"] for origin, report in whole if (origin, report["class"]) == (source, name)]
            print(source, name, len(group), *(sum(parts[part] for parts in group) for part in PARTS), sep="\t")


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    agglo, *tables = sys.argv[1:]
    rows: list[dict[str, str]] = []
    for table in tables:
        with open(table, encoding="utf-8", newline="") as file:
            rows.extend(csv.DictReader(file, delimiter="\t"))
    formulas = [row["formula"] for row in rows]
    print_classes(rows, classify(agglo, formulas))
    print_parts(rows, classify(agglo, formulas, "--partition", "--timeout", "15"))


if __name__ == "__main__":
    main()
