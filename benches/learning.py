"""Retraining from the line, through the API."""

import argparse
import time
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from machines import Chain, Random
from recordings import RealMachine, read_machine
from service import Json, Service, serving

FIRST_RUNS = 20
RECORDED_RUNS = (0, 50, 300)
BAD_SHARE = 0.02
TESTED_RUNS = 400
GENERATIONS = 10
RUNS_A_GENERATION = 100
SAMPLES = 50
UNMARKED_SHARES = (0.0, 0.02, 0.07, 0.15)
UNMARKED_ROUNDS = 5


def rejected(service: Service, runs: Sequence[Json]) -> float:
    return float(np.mean([not score["passed"] for score in service.score_all("m", runs)]))


def record(service: Service, good: Sequence[Json], bad: Sequence[Json] = ()) -> None:
    """Only the failures are marked."""
    for runs, mark in ((good, "good"), (bad, "bad")):
        for score in service.score_all("m", runs, {"record": True}) if runs else []:
            if not score["passed"]:
                service.call("PUT", f"/v1/scores/{score['id']}/feedback", {"mark": mark})


def deal(machine: RealMachine, random: Random) -> list[tuple[float, float]]:
    """The shares of good and bad runs rejected, after each of `RECORDED_RUNS`."""
    pool = machine.training + machine.good
    good = [pool[place] for place in random.permutation(len(pool))]
    bad = [machine.bad[place] for place in random.permutation(len(machine.bad))]
    first, good = good[:FIRST_RUNS], good[FIRST_RUNS:]
    rates, (good_used, bad_used) = [], (0, 0)
    with serving() as service:
        service.upload("m", {"inputs": machine.inputs, "trajectories": first})
        service.train("m")
        for count in RECORDED_RUNS:
            bad_count = round(BAD_SHARE * count)
            service.call("PUT", "/v1/models/m/active", {"version": 1})
            record(service, good[good_used : count - bad_count], bad[bad_used:bad_count])
            good_used, bad_used = count - bad_count, bad_count
            if count:
                version = service.call("POST", "/v1/models/m/retrain?wait=true")["version"]
                service.call("PUT", "/v1/models/m/active", {"version": version})
            unseen_bad = bad[round(BAD_SHARE * RECORDED_RUNS[-1]) :][:100]
            unseen_good = good[RECORDED_RUNS[-1] :][:TESTED_RUNS]
            rates.append((rejected(service, unseen_good), rejected(service, unseen_bad)))
    return rates


def curve(arguments: argparse.Namespace) -> None:
    """Good and bad runs rejected at 1%, as recorded runs are added to the first ones."""
    print("| Set | " + " | ".join(f"{FIRST_RUNS} + {count} runs" for count in RECORDED_RUNS) + " |")
    for folder in arguments.machines:
        machine = read_machine(folder)
        deals = [deal(machine, np.random.default_rng([arguments.seed, own])) for own in range(arguments.sets)]
        cells = [f"{good:.1%} / {bad:.1%}" for good, bad in np.mean(deals, axis=0)]
        print(f"| `{folder.name}` | " + " | ".join(cells) + " |", flush=True)


def await_round(service: Service, version: int) -> Json:
    while True:
        model = service.call("GET", "/v1/models/m")
        if model["latest_version"] == version and model["latest_status"] not in ("queued", "training"):
            return model
        time.sleep(0.05)


def run_generations(random: Random, final_stiffness: float) -> list[float]:
    """The shares of good, mildly and clearly faulty runs rejected, first and last; the active version."""
    chain = Chain()
    tested = [
        chain.runs(random, count, SAMPLES, own) for count, own in ((1000, 1.0), (200, 1.15), (200, 1.5))
    ]
    with serving() as service:
        service.upload("m", {"trajectories": chain.runs(random, FIRST_RUNS, SAMPLES)})
        service.train("m")
        first = [rejected(service, runs) for runs in tested]
        service.call("PUT", "/v1/models/m/learning", {"every": RUNS_A_GENERATION, "promote": "if_better"})
        for generation in range(1, GENERATIONS + 1):
            stiffness = 1 + (final_stiffness - 1) * generation / GENERATIONS
            service.score_all(
                "m", chain.runs(random, RUNS_A_GENERATION, SAMPLES, stiffness), {"record": True}
            )
            model = await_round(service, 1 + generation)
        return [*first, *(rejected(service, runs) for runs in tested), model["active_version"]]


def generations(arguments: argparse.Namespace) -> None:
    """Ten rounds of `if_better` with no marks, on a steady line and on one that wears."""
    print("| Line | Good rejected | 15% stiffer | 50% stiffer | Last version activated |")
    for name, stiffness in (("Steady", 1.0), ("Wears to 50% stiffer", 1.5)):
        seeds = (np.random.default_rng([arguments.seed, own]) for own in range(arguments.sets))
        lines = np.array([run_generations(random, stiffness) for random in seeds])
        means = lines.mean(axis=0)
        cells = [f"{first:.1%} → {last:.1%}" for first, last in zip(means[:3], means[3:6], strict=True)]
        print(
            f"| {name} | {' | '.join(cells)} | {lines[:, 6].min():.0f} to {lines[:, 6].max():.0f} |",
            flush=True,
        )


def run_unmarked(machine: RealMachine, bad_share: float, random: Random) -> list[float]:
    """Bad runs caught, first and at worst; good runs failed, first and last; the versions activated."""
    pool = machine.training + machine.good
    good = iter([pool[place] for place in random.permutation(len(pool))])
    bad = [machine.bad[place] for place in random.permutation(len(machine.bad))]
    bad_count = round(bad_share * RUNS_A_GENERATION)
    first = list(islice(good, RUNS_A_GENERATION))
    rounds = [
        [*islice(good, RUNS_A_GENERATION - bad_count), *bad[number * bad_count : (number + 1) * bad_count]]
        for number in range(UNMARKED_ROUNDS)
    ]
    unseen_good, unseen_bad = list(islice(good, TESTED_RUNS)), bad[-100:]
    with serving() as service:
        service.upload("m", {"inputs": machine.inputs, "trajectories": first})
        service.train("m")
        caught, false_alarms, active = [rejected(service, unseen_bad)], rejected(service, unseen_good), 1
        service.call("PUT", "/v1/models/m/learning", {"every": RUNS_A_GENERATION, "promote": "if_better"})
        for version, runs in enumerate(rounds, start=2):
            service.score_all("m", [runs[place] for place in random.permutation(len(runs))], {"record": True})
            if await_round(service, version)["active_version"] != active:
                active = version
                caught.append(rejected(service, unseen_bad))
        return [caught[0], min(caught), false_alarms, rejected(service, unseen_good), len(caught) - 1]


def unmarked(arguments: argparse.Namespace) -> None:
    """Five rounds of `if_better` on a line with bad units that nobody marks."""
    print("| Set | Bad units | Caught at first | Least share of that | Good rejected | Versions activated |")
    for folder in arguments.machines:
        machine = read_machine(folder)
        for share in UNMARKED_SHARES:
            seeds = (np.random.default_rng([arguments.seed, own]) for own in range(arguments.sets))
            deals = np.array([run_unmarked(machine, share, random) for random in seeds])
            caught, _, false_alarms, last_false_alarms, activated = deals.mean(axis=0)
            print(
                f"| `{folder.name}` | {share:.0%} | {caught:.0%} | {min(deals[:, 1] / deals[:, 0]):.2f} "
                f"| {false_alarms:.1%} → {last_false_alarms:.1%} | {activated:.1f} |",
                flush=True,
            )


def history(arguments: argparse.Namespace) -> None:
    """The time and memory of one retraining, by the number of recorded scores."""
    random, batch = np.random.default_rng(arguments.seed), 5000
    for scores in (10_000, 1_000_000):
        with serving() as service:
            service.upload("m", {"trajectories": Chain().runs(random, FIRST_RUNS, 8)})
            service.train("m", {"kernel": "linear", "lags": 0})
            for number in range(scores // batch):
                runs = Chain().runs(random, batch, 8)
                tagged = [{**run, "serial": f"{number}-{place}"} for place, run in enumerate(runs)]
                service.score_all("m", tagged, {"record": True, "station": f"bench-{number % 8}"})
            took = []
            for _ in range(5):
                started = time.perf_counter()
                service.call("POST", "/v1/models/m/retrain?wait=true")
                took.append(time.perf_counter() - started)
            print(f"{scores:,} scores: {np.median(took):.2f} s, at most {service.peak_megabytes():.0f} MB")


def main() -> None:
    studies: dict[str, Callable[[argparse.Namespace], None]] = {
        study.__name__: study for study in (curve, generations, unmarked, history)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=list(studies))
    parser.add_argument(
        "machines", nargs="*", type=Path, help="for `curve` and `unmarked`: folders of real machines"
    )
    parser.add_argument("--sets", type=int, default=5, help="deals, or simulated lines")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    studies[arguments.study](arguments)


if __name__ == "__main__":
    main()
