"""Checks on real machines that runs which have lost a little are still judged fairly, through the API."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from recordings import read_machine
from service import Json, Service, serving

TESTED_RUNS = 200

Change = Callable[[str, list[float]], list[float]]


def first_cell_empty(signal: str) -> Change:
    return lambda name, values: [float("nan"), *values[1:]] if name == signal else values


def start(share: float) -> Change:
    return lambda _, values: values[: round(share * len(values))]


def failures(service: Service, runs: list[Json], change: Change, is_partial: bool) -> float:
    """A refused run counts as one."""
    changed = [{"columns": {name: change(name, own) for name, own in run["columns"].items()}} for run in runs]
    body = {"trajectories": changed, "partial": is_partial, "steps": False, "record": False}
    results = service.call("POST", "/v1/models/m/score-batch", body)["results"]
    return float(np.mean([not result["passed"] for result in results]))


def breaking_a_wide_limit(service: Service, signal: str, good: list[Json]) -> float:
    """No reading comes near this limit, so only gaps can break it."""
    limits = [{"name": "wide", "channel": signal, "measure": "max", "high": 1e30}]
    service.train("m", {"limits": limits, "activate": True})
    return float(np.mean([not score["measurements"][0]["passed"] for score in service.score_all("m", good)]))


def row(folder: Path) -> str:
    machine = read_machine(folder)
    good, bad = machine.good[:TESTED_RUNS], machine.bad[:TESTED_RUNS]
    signal = list(good[0]["columns"])[-1]
    ways: list[tuple[Change, bool]] = [
        (start(1.0), False),
        (first_cell_empty(signal), False),
        (lambda _, values: values[:-2], False),
        (start(1.0), True),
        (start(0.8), True),
        (start(0.4), True),
    ]
    with serving() as service:
        service.upload("m", {"inputs": machine.inputs, "trajectories": machine.training})
        broken = breaking_a_wide_limit(service, signal, good)
        service.train("m")
        cells = [f"{failures(service, good, *way):.1%} / {failures(service, bad, *way):.0%}" for way in ways]
    return f"| `{folder.name}` | {' | '.join(cells)} | {broken:.1%} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("machines", nargs="+", type=Path, help="folders of real machines")
    print(
        "| Set | Whole | First cell empty | Two samples fewer | `partial`: all | 80% | 40% | A wide limit |"
    )
    for folder in parser.parse_args().machines:
        print(row(folder), flush=True)


if __name__ == "__main__":
    main()
