"""Scores a run from a Python test bench: python bench.py MODEL SERIAL RUN.csv

Exits with 0 if the unit passes, 1 if it fails, and 2 if there is no verdict.
"""

import csv
import sys

import plumbline


def measure(path: str) -> dict[str, list[float]]:
    """Stands in for your data acquisition."""
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: [float(row[name]) for row in rows] for name in rows[0]}


def main() -> int:
    try:
        model, serial, path = sys.argv[1:]
        score = plumbline.Client().score(model, measure(path), serial=serial)
    except Exception as error:  # Python's own exit code would be 1, as for a bad unit.
        print(f"no verdict: {error}", file=sys.stderr)
        return 2
    print(score)
    return 0 if score.passed else 1


if __name__ == "__main__":
    sys.exit(main())
