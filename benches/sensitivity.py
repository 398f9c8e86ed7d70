"""Checks on real machines what a version says of itself, and the guard on retraining, through the API."""

import argparse
import random
import statistics
import time
from pathlib import Path

from recordings import RealMachine, read_machine
from service import BINARY, Json, Service, serving

BAD_RUNS_ADDED = 6
BAD_SHARE = 0.07
TESTED_RUNS = 100


def trained(service: Service, machine: RealMachine, runs: list[Json]) -> Json:
    service.upload("m", {"inputs": machine.inputs, "trajectories": runs})
    return service.train("m")


def fitness(folder: Path) -> None:
    machine = read_machine(folder)
    bad = random.Random(0).sample(machine.bad, min(BAD_RUNS_ADDED, len(machine.bad)))
    sets = {"as given": machine.training, "three runs": machine.training[:3]}
    sets[f"{len(bad)} bad runs added"] = machine.training + bad
    with serving() as service:
        for name, runs in sets.items():
            verdict = trained(service, machine, runs)["fitness"]
            print(f"| `{folder.name}`, {name} | {verdict['level']} | {verdict['summary']} |")


def caught(service: Service, version: int, bad: list[Json]) -> float:
    scores = service.score_all("m", bad[:TESTED_RUNS], {"version": version})
    return statistics.mean(not score["passed"] for score in scores)


def retrained(machine: RealMachine, seed: int, bad_share: float) -> tuple[bool, float, float]:
    """Whether the guard objects, and the share of bad runs that each version catches."""
    good, bad = machine.training + machine.good, list(machine.bad)
    for runs in (good, bad):
        random.Random(seed).shuffle(runs)
    count = min(len(machine.training), len(good) // 2)
    bad_count = round(bad_share * count)
    with serving() as service:
        trained(service, machine, good[:count])
        recorded = good[count : 2 * count - bad_count] + bad[:bad_count]
        # With every failure marked good, no other rule of the comparison has anything to go by.
        for score in service.score_all("m", recorded, {"record": True}):
            if not score["passed"]:
                service.call("PUT", f"/v1/scores/{score['id']}/feedback", {"mark": "good"})
        service.call("POST", "/v1/models/m/retrain?wait=true", {})
        comparison = service.call("GET", "/v1/models/m/versions/2/comparison")
        is_held = "lost sensitivity" in comparison["summary"]
        return is_held, caught(service, 1, bad[bad_count:]), caught(service, 2, bad[bad_count:])


def guard(folder: Path, deals: int) -> None:
    machine, cells = read_machine(folder), []
    for bad_share in (0.0, BAD_SHARE):
        held, before, after = zip(
            *(retrained(machine, seed, bad_share) for seed in range(deals)), strict=True
        )
        cells.append(f"{sum(held)} of {deals} | {statistics.mean(before):.0%} → {statistics.mean(after):.0%}")
    print(f"| `{folder.name}` | {' | '.join(cells)} |", flush=True)


def training_time(folder: Path, before: Path, rounds: int) -> None:
    machine = read_machine(folder)
    seconds: list[list[float]] = [[], []]
    with serving(binary=before) as old, serving(binary=BINARY) as new:
        for service in (old, new):
            service.upload("m", {"inputs": machine.inputs, "trajectories": machine.training})
        for _ in range(rounds):
            for service, times in zip((old, new), seconds, strict=True):
                started = time.perf_counter()
                service.train("m")
                times.append(time.perf_counter() - started)
    then, now = map(min, seconds)
    print(f"| `{folder.name}` | {then:.2f} s | {now:.2f} s | {now / then:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=["fitness", "guard", "time"])
    parser.add_argument("folders", nargs="+", type=Path, help="each holds one machine's runs")
    parser.add_argument("--sets", type=int, default=4, help="deals for `guard`, and rounds for `time`")
    parser.add_argument("--before", type=Path, default=BINARY, help="the binary that `time` compares with")
    options = parser.parse_args()
    for folder in options.folders:
        if options.check == "fitness":
            fitness(folder)
        elif options.check == "guard":
            guard(folder, options.sets)
        else:
            training_time(folder, options.before, options.sets)


if __name__ == "__main__":
    main()
