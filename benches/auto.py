"""The speed of `auto`, through HTTP: beside another binary, and as the work grows."""

import argparse
import statistics
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from machines import Chain
from recordings import RealMachine, read_machine
from service import Client, Json, Service, encode, serving
from timing import in_turns, seconds

SCORED_RUNS = 60


def upload(service: Service, name: str, machine: RealMachine) -> None:
    service.upload(name, {"trajectories": machine.training, "inputs": machine.inputs})


def seconds_a_run(client: Client, name: str, bodies: Sequence[bytes]) -> float:
    """The mean, for one request after another."""

    def score_all() -> None:
        for body in bodies:
            status, answer = client.send("POST", f"/v1/models/{name}/score", body)
            if status != 200:
                raise RuntimeError(answer.decode())

    return seconds(score_all) / len(bodies)


def timings(services: Sequence[Service], name: str, machine: RealMachine) -> list[list[float]]:
    """For each kind of work, the seconds that each service takes."""
    runs = machine.good[:SCORED_RUNS]
    for service in services:
        upload(service, name, machine)
    rows = [in_turns(*(partial(seconds, partial(own.train, name)) for own in services), rounds=3)]
    for options in ({"steps": False, "record": False}, {}):
        bodies = [encode({**run, **options}) for run in runs]
        rows.append(in_turns(*(partial(seconds_a_run, own, name, bodies) for own in services)))
    batches = in_turns(*(partial(seconds, partial(own.score_all, name, runs)) for own in services))
    return [*rows, [batch / len(runs) for batch in batches]]


def compare(arguments: argparse.Namespace) -> None:
    print("| Set | Training | A verdict | With steps, recorded | A run of a batch |\n|---|---|---|---|---|")
    ratios = []
    with serving(binary=arguments.other) as other, serving() as own:
        for folder in arguments.machines:
            rows = timings([other, own], folder.name, read_machine(folder))
            cells = [f"{rows[0][0]:.2f} → {rows[0][1]:.2f} s"]
            cells += [f"{1e3 * before:.1f} → {1e3 * after:.1f} ms" for before, after in rows[1:]]
            print(f"| `{folder.name}` | {' | '.join(cells)} |", flush=True)
            ratios.append([before / after for before, after in rows])
    means = [f"{statistics.geometric_mean(column):.2f}" for column in zip(*ratios, strict=True)]
    print(f"| Times as fast, geometric mean | {' | '.join(means)} |")


def cost(pendulums: int = 1, runs: int = 30, samples: int = 300) -> list[float]:
    """Seconds to train and to score, and the peak megabytes of a process that does nothing else."""
    chain, random = Chain(pendulums), np.random.default_rng(0)
    test: list[Json] = chain.runs(random, 10, samples)
    bodies = [encode({**run, "steps": False, "record": False}) for run in test]
    with serving() as service:
        service.upload("chain", {"trajectories": chain.runs(random, runs, samples)})
        training = seconds(lambda: service.train("chain"))
        scoring = statistics.median(seconds_a_run(service, "chain", bodies) for _ in range(5))
        return [training, 1e3 * scoring, service.peak_megabytes()]


def growth(_: argparse.Namespace) -> None:
    print("| Ten times the | Training, s | Scoring, ms | Peak memory, MB |\n|---|---|---|---|")
    cases = {
        "Samples: 300 → 3,000": (cost(), cost(samples=3000)),
        "Samples: 3,000 → 30,000": (cost(samples=3000), cost(samples=30_000)),
        "Channels: 2 → 20": (cost(), cost(pendulums=10)),
        "Channels: 6 → 60": (cost(pendulums=3), cost(pendulums=30)),
        "Training runs: 30 → 300": (cost(), cost(runs=300)),
        "Training runs: 300 → 3,000": (cost(runs=300), cost(runs=3000)),
    }
    for name, (small, large) in cases.items():
        cells = [f"{a:.3g} → {b:.3g} ({b / a:.1f} ×)" for a, b in zip(small, large, strict=True)]
        print(f"| {name} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    studies = parser.add_subparsers(required=True)
    comparing = studies.add_parser("compare", help="alternating rounds on real machines")
    comparing.add_argument("other", type=Path, help="the binary to compare with")
    comparing.add_argument("machines", type=Path, nargs="+", help="folders, as for `plumbline benchmark`")
    comparing.set_defaults(study=compare)
    studies.add_parser("growth", help="ten times the work, on simulated pendulums").set_defaults(study=growth)
    arguments = parser.parse_args()
    arguments.study(arguments)


if __name__ == "__main__":
    main()
