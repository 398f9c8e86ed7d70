"""Band levels, orders and lines, beside SciPy's on the same recordings."""

import io
import re

import numpy as np
import pytest
from scipy import signal, stats
from scipy.io import wavfile

RATE = 25_600
SAMPLES = 16_000
LINES = {1: 0.05, 23: 0.2, 46: 0.1}
TURNS_A_SECOND = 49.0


def gearbox(random, turns, lines=LINES):
    tones = (size * np.sin(2 * np.pi * order * turns + random.uniform(0, 7)) for order, size in lines.items())
    return sum(tones) + random.normal(0, 0.01, len(turns))


def steady(random, lines=LINES):
    return gearbox(random, TURNS_A_SECOND * np.arange(SAMPLES) / RATE, lines).astype(np.float32)


def wav(values):
    file = io.BytesIO()
    wavfile.write(file, RATE, values)
    return file.getvalue()


def band_level(values, rate, low, high):
    frequencies, density = signal.periodogram(values, rate, "hann")
    return np.sqrt(density[(frequencies >= low) & (frequencies <= high)].sum() * frequencies[1])


def test_levels_and_lines_of_a_wav_file_match_scipy(service):
    random = np.random.default_rng(0)
    channel = service.call("POST", "/v1/datasets?name=hum", data=wav(steady(random))).json()["channels"][0]
    for _ in range(19):
        service.call("POST", "/v1/datasets/hum/trajectories", data=wav(steady(random)))
    bands = [[30, 70], [1000, 1300], [1400, 1700], [10, 12_800]]
    measures = [*({"measure": "band_rms", "hz": band} for band in bands), {"measure": "kurtosis"}]
    limits = [{"name": str(name), "channel": channel, "high": 9, **own} for name, own in enumerate(measures)]
    service.call("POST", "/v1/models?wait=true", json={"name": "hum", "dataset": "hum", "limits": limits})

    run = steady(random, {**LINES, 31.4: 0.02})
    score = service.call("POST", "/v1/models/hum/score", data=wav(run)).json()
    expected = [*(band_level(run, RATE, *band) for band in bands), stats.kurtosis(run, fisher=False)]
    assert [each["value"] for each in score["measurements"]] == pytest.approx(expected, rel=0.02)

    frequencies, density = signal.periodogram(run, RATE, "hann")
    line = frequencies[np.where((frequencies > 1400) & (frequencies < 1700), density, 0).argmax()]
    found = re.search(r"a new line at ([\d,]+) Hz", score["summary"])
    assert float(found[1].replace(",", "")) == pytest.approx(line, abs=5)


def test_orders_of_a_ramp_match_scipy(service):
    random = np.random.default_rng(0)
    rpm = np.linspace(1500, 4500, SAMPLES)
    turns = np.cumsum(rpm) / 60 / RATE

    def run(values):
        return {"columns": {"x": values.tolist(), "rpm": rpm.tolist()}}

    runs = [run(gearbox(random, turns)) for _ in range(20)]
    dataset = {"name": "ramp", "inputs": ["rpm"], "dt": 1 / RATE, "trajectories": runs}
    service.call("POST", "/v1/datasets", json=dataset)
    bands = [[22, 24], [30, 33], [45, 47]]
    limit = {"channel": "x", "measure": "band_rms", "high": 9}
    limits = [{"name": str(band), "orders": band, **limit} for band in bands]
    request = {"name": "ramp", "dataset": "ramp", "speed": "rpm", "limits": limits}
    service.call("POST", "/v1/models?wait=true", json=request)

    values = gearbox(random, turns, {**LINES, 31.4: 0.02})
    score = service.call("POST", "/v1/models/ramp/score", json=run(values)).json()
    fine_turns = np.interp(np.arange(8 * SAMPLES) / 8, np.arange(SAMPLES), turns)
    even = np.interp(
        np.arange(turns[0], turns[-1], 1 / 1024), fine_turns, signal.resample(values, 8 * SAMPLES)
    )
    expected = [band_level(even, 1024, *band) for band in bands]
    assert [each["value"] for each in score["measurements"]] == pytest.approx(expected, rel=0.02)
    assert "a new line at order 31.4 (1,570 Hz)" in score["summary"]
