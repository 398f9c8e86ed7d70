"""Whether the per-step band of real good runs is honest, and whether planted faults get their true place."""

import argparse
from pathlib import Path

import numpy as np

from machines import Array, Random
from recordings import RealMachine, read_machine
from service import Json, Service, serving

SCORED_RUNS = 12
# Of the run's length, and at least one sample.
ONSET_TOLERANCE = 0.03
# A planted fault is this many times the size that the version says it finds.
MARGIN = 2.0


def band(service: Service, machine: RealMachine, moving: list[int]) -> list[float]:
    """The median absolute z, the share of steps beyond 2, and the median of gp_std over noise_std."""
    scores = service.score_all("m", machine.good[:SCORED_RUNS], {"steps": True})
    steps = [step for score in scores for step in score["steps"]]
    z, gp_std, noise_std = (
        np.array([step[field] for step in steps])[:, moving] for field in ("z", "gp_std", "noise_std")
    )
    return [float(np.median(abs(z))), float(np.mean(abs(z) > 2)), float(np.median(gp_std / noise_std))]


def dent_width(samples: int) -> float:
    return max(0.012, 1.5 / samples)


def fault(kind: str, since: Array, random: Random) -> Array:
    """`since` is the time since the onset, as a share of the run."""
    shapes: dict[str, Array] = {
        "offset": -1.0 * (since >= 0),
        "dent": -np.exp(-((since / dent_width(len(since))) ** 2)),
        "noise": random.normal(size=len(since)) * ((since >= 0) & (since < 0.1)),
    }
    return shapes[kind]


def is_placed(service: Service, run: Json, figure: Json, random: Random) -> bool | None:
    """`None` if the run passes with the fault."""
    channel = figure["channel"]
    readings = np.array(run["columns"][channel])
    onset = random.uniform(0.2, 0.8)
    since = np.arange(len(readings)) / len(readings) - onset
    planted = readings + MARGIN * figure["size"] * fault(figure["fault"], since, random)
    [score] = service.score_all("m", [{"columns": {**run["columns"], channel: planted}}])
    if score["passed"]:
        return None
    # A dent is a bell about its time, and rises over two widths.
    start = onset - (2 * dent_width(len(readings)) if figure["fault"] == "dent" else 0)
    tolerance = max(ONSET_TOLERANCE, 1 / len(readings))
    is_on_time = start - tolerance <= score["onset_index"] / len(readings) <= onset + tolerance
    return bool(is_on_time and channel in score["summary"])


def onsets(service: Service, machine: RealMachine, version: Json) -> list[bool]:
    random, good = np.random.default_rng(0), machine.good[:SCORED_RUNS]
    passing = [run for run, score in zip(good, service.score_all("m", good), strict=True) if score["passed"]]
    placed = []
    for kind in ("offset", "dent", "noise"):
        figures = [figure for figure in version["sensitivity"] if figure["fault"] == kind and figure["found"]]
        for number, run in enumerate(passing if figures else []):
            placed.append(is_placed(service, run, figures[number % len(figures)], random))
    return [result for result in placed if result is not None]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("machines", type=Path, nargs="+", help="folders, as for `plumbline benchmark`")
    print("| Set | Median absolute `z` | Steps beyond 2 | Median `gp_std` / `noise_std` | Faults placed |")
    print("|---|---|---|---|---|")
    for folder in parser.parse_args().machines:
        machine = read_machine(folder)
        with serving() as service:
            service.upload("m", {"inputs": machine.inputs, "trajectories": machine.training})
            version = service.train("m")
            moving = [number for number, fit in enumerate(version["channel_fit"]) if not fit["constant"]]
            size, beyond, ratio = band(service, machine, moving)
            placed = onsets(service, machine, version)
        cells = f"{size:.2f} | {beyond:.1%} | {ratio:.2f} | {sum(placed)} of {len(placed)}"
        print(f"| `{folder.name}` | {cells} |", flush=True)


if __name__ == "__main__":
    main()
