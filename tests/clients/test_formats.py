"""Files that other libraries write are read value for value."""

import numpy as np
import pytest
import writers
from writers.common import pick

TYPES = ["f8", "f4", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"]
FILES_A_FORMAT = 25


def random_signals(rng, count):
    length = rng.integers(20, 120)
    signals = {}
    for name in ["pressure", "flow", "valve", "oil"][:count]:
        kind = np.dtype(pick(rng, *TYPES))
        low, high = (0, 250) if kind.kind == "u" else (-120, 120)
        signals[name] = rng.uniform(low, high, length).astype(kind)
    return signals


def assert_read(service, name, file, runs, dt):
    dataset = service.call("POST", f"/v1/datasets?name={name}", data=file).json()
    assert sorted(dataset["channels"]) == sorted(runs[0]), name
    assert dataset["dt"] == pytest.approx(dt), name
    for entry, expected in zip(dataset["trajectories"], runs, strict=True):
        run = service.call("GET", f"/v1/datasets/{name}/trajectories/{entry['id']}").json()
        for channel, values in zip(dataset["channels"], np.array(run["states"], float).T, strict=True):
            np.testing.assert_array_equal(values, expected[channel].astype(float), f"{name}: {channel}")


@pytest.mark.parametrize("write", writers.ALL + writers.ALTERING)
def test_random_files_read_back(service, write):
    for seed in range(FILES_A_FORMAT):
        rng = np.random.default_rng(seed)
        dt = pick(rng, 0.001, 0.02, 0.5)
        file, expected = write(rng, random_signals(rng, rng.integers(2, 5)), dt)
        assert_read(service, f"{write.__name__}-{seed}", file, [expected], dt)


@pytest.mark.parametrize("write", writers.OF_RUNS)
def test_random_files_of_several_runs_read_back(service, write):
    for seed in range(FILES_A_FORMAT):
        rng = np.random.default_rng(seed)
        dt, count = pick(rng, 0.001, 0.02, 0.5), rng.integers(1, 5)
        file, expected = write(rng, [random_signals(rng, count) for _ in range(rng.integers(2, 6))], dt)
        assert_read(service, f"{write.__name__}-{seed}", file, expected, dt)


@pytest.mark.parametrize("write", writers.ALL)
def test_a_run_gets_the_same_score_in_every_format(service, write):
    def score(body):
        return service.call("POST", "/v1/models/pump/score?record=false", data=body).json()["log10_p"]

    text = (service.folder / "worn.csv").read_text()
    table = np.genfromtxt(text.splitlines(), delimiter=",", names=True)
    signals = {name: table[name].copy() for name in table.dtype.names[1:]}
    file, stored = write(np.random.default_rng(1), signals, 0.01)
    np.testing.assert_allclose(list(stored.values()), list(signals.values()), rtol=1e-14)
    assert score(file) == pytest.approx(score(text), rel=1e-9)
