"""`chi2` against the Python baseline, as ratios within one run. Needs wrk and TEST_DATABASE_URL."""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from baseline import Detector
from load import baseline_serving, requests_a_second
from machines import Array, van_der_pol
from service import BINARY, Json, Service, encode, serving
from timing import in_turns, seconds

TRAINING_NOISE = 0.01
TEST_NOISE = {"process": 1e-3, "observation": 1e-3}
CHI2 = {"method": "chi2", "noise": {"process": TRAINING_NOISE}}
SCORE = "/v1/models/vdp/score"


random = np.random.default_rng(0)


def training_runs(runs: int, steps: int) -> Array:
    return van_der_pol(random, random.uniform(-2, 2, (runs, 2)), steps, TRAINING_NOISE)


def dataset(runs: Array) -> Json:
    return {"trajectories": [{"states": run} for run in runs]}


def test_run(steps: int) -> Json:
    return {
        "states": van_der_pol(random, np.array([[0.7, 0.4]]), steps, **TEST_NOISE)[0],
        "noise": TEST_NOISE,
    }


def baseline_seconds(work: Callable[[], object], repeats: int) -> float:
    """With one BLAS thread or with all, whichever is quicker."""
    with threadpool_limits(1):
        single = seconds(work, repeats)
    return min(single, seconds(work, repeats))


def row(work: str, other: str, own: str, ratio: float, target: str) -> None:
    print(f"| {work} | {other} | {own} | {ratio:.1f} × | {target} |", flush=True)


def timed_row(work: str, other: float, own: float, target: str) -> None:
    row(work, f"{1e3 * other:.4g} ms", f"{1e3 * own:.4g} ms", other / own, target)


def scoring(service: Service, folder: Path) -> None:
    runs = training_runs(30, 8)
    service.upload("vdp", dataset(runs))
    hyperparameters = service.train("vdp", CHI2)["hyperparameters"]
    detector = Detector(list(runs), TRAINING_NOISE, hyperparameters)
    short, long = test_run(20), test_run(2000)
    for run in (short, long):
        expected = detector.score(run["states"], **TEST_NOISE)["p_value"]
        np.testing.assert_allclose(service.call("POST", SCORE, run)["p_value"], expected, rtol=1e-6)

    (folder / "run.json").write_bytes(encode(short))
    command = [
        str(BINARY),
        "time-score",
        "vdp",
        str(folder / "run.json"),
        "--database-url",
        service.database_url,
    ]
    other, own = in_turns(
        lambda: baseline_seconds(lambda: detector.score(short["states"], **TEST_NOISE), 2000),
        lambda: float(subprocess.run(command, capture_output=True, check=True).stdout),
    )
    timed_row("Score 20 steps in process", other, own, "15 ×")

    body = encode({**long, "steps": False})
    other, own = in_turns(
        lambda: baseline_seconds(lambda: detector.score(long["states"], **TEST_NOISE), 3),
        lambda: seconds(lambda: service.send("POST", SCORE, body), 50),
    )
    timed_row("Score 2,000 steps: in process against HTTP, recorded", other, own, "50 ×")

    model = {"runs": runs, "process_noise": TRAINING_NOISE, "hyperparameters": hyperparameters}
    with baseline_serving(model, folder) as baseline:
        other, unrecorded, recorded = in_turns(
            lambda: requests_a_second(baseline.url("/score"), short, folder),
            lambda: requests_a_second(service.url(SCORE), {**short, "record": False}, folder),
            lambda: requests_a_second(service.url(SCORE), short, folder),
        )
    for own, work, target in (
        (unrecorded, "`record: false`", "8 ×"),
        (recorded, "recorded in Postgres", "3 ×"),
    ):
        row(f"Requests of 20 steps, {work}", f"{other:,.0f} /s", f"{own:,.0f} /s", own / other, target)


def training(service: Service) -> None:
    for transitions in (1000, 2000):
        runs = training_runs(transitions // 8, 8)
        service.upload("fit", dataset(runs))
        started = time.perf_counter()
        reached = Detector(list(runs), TRAINING_NOISE).gp.log_marginal_likelihood_value_
        other = time.perf_counter() - started
        shortfall = reached - service.train("fit", CHI2)["log_likelihood"]
        if shortfall > 0.001:
            raise RuntimeError(f"the log likelihood is {shortfall} below the baseline's")
        own = seconds(lambda: service.train("fit", CHI2), 3)
        timed_row(f"Train `chi2` on {transitions:,} transitions", other, own, "10 ×")


def latency(service: Service) -> None:
    def slowest_percent() -> float:
        body, times = encode(test_run(20)), []
        for _ in range(600):
            time.sleep(0.005)
            times.append(seconds(lambda: service.send("POST", SCORE, body)))
        return float(np.quantile(times, 0.99))

    service.upload("busy", dataset(training_runs(4000, 100)))
    idle = slowest_percent()
    for _ in range(8):
        last = service.call("POST", "/v1/models", {"name": "busy", "dataset": "busy"})["version"]
    busy = slowest_percent()
    if service.call("GET", f"/v1/models/busy/versions/{last}")["status"] == "ready":
        raise RuntimeError("training ended before the measurement")
    service.call("DELETE", "/v1/models/busy")
    row(
        "99th-percentile latency: idle, then training",
        f"{1e3 * idle:.2f} ms",
        f"{1e3 * busy:.2f} ms",
        busy / idle,
        "≤ 3 ×",
    )


def growth(database_url: str) -> None:
    """Each size gets a fresh process, whose peak memory is then its own."""

    def score(steps: int) -> tuple[float, float]:
        body = encode({**test_run(steps), "steps": False, "record": False})
        with serving(database_url) as service:
            service.upload("vdp", dataset(training_runs(30, 8)))
            service.train("vdp", CHI2)
            return seconds(lambda: service.call("POST", SCORE, body), 5), service.peak_megabytes()

    work, small, large = "Score 10,000, then 100,000 steps", score(10_000), score(100_000)
    row(f"{work}: time", f"{small[0]:.3f} s", f"{large[0]:.3f} s", large[0] / small[0], "≤ 12 ×")
    row(f"{work}: memory", f"{small[1]:.0f} MB", f"{large[1]:.0f} MB", large[1] / small[1], "≤ 12 ×")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scoring-only", action="store_true")
    arguments, database_url = parser.parse_args(), os.environ["TEST_DATABASE_URL"]
    print("| Work | Baseline, or before | Plumbline, or after | Ratio | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, serving(database_url) as service:
        scoring(service, Path(folder))
        if arguments.scoring_only:
            return
        training(service)
        latency(service)
    growth(database_url)


if __name__ == "__main__":
    main()
