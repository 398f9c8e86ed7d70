"""Reads the folder of one real machine, as `plumbline benchmark` does."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import orjson

from machines import Array
from service import Json


@dataclass(frozen=True)
class RealMachine:
    training: list[Json]
    good: list[Json]
    bad: list[Json]
    inputs: list[str]


def read_runs(file: Path) -> list[Json]:
    runs: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in csv.DictReader(file.read_text().splitlines()):
        own = runs[row.pop("run")]
        for name, value in row.items():
            own[name].append(float(value))
    return [{"columns": dict(columns)} for columns in runs.values()]


def read_machine(folder: Path) -> RealMachine:
    training, good, bad = (read_runs(folder / f"{name}.csv") for name in ("train", "good", "bad"))
    return RealMachine(training, good, bad, orjson.loads((folder / "set.json").read_bytes())["inputs"])


def signals(run: Json, machine: RealMachine) -> Array:
    """Samples × signals, with the channels first."""
    channels = [name for name in run["columns"] if name not in ("t", *machine.inputs)]
    return np.array([run["columns"][name] for name in channels + machine.inputs]).T
