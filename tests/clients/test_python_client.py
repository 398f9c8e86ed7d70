"""The Python client, against a live service."""

import http.server
import threading

import numpy as np
import pandas as pd
import pytest
import requests
from conftest import KEY

import plumbline


@pytest.fixture
def client(service):
    return plumbline.Client(service.url, KEY)


def test_files_frames_arrays_and_columns_get_the_same_score(service, client):
    file = service.folder / "worn.csv"
    frame = pd.read_csv(file)
    signals = frame.drop(columns="t")
    expected = client.score("pump", file).log10_p
    for run in (
        str(file),
        frame,
        frame.set_index("t"),
        frame.set_axis(frame["t"].to_numpy()),
        signals.set_axis(frame["t"].to_numpy()),
        signals.set_axis(pd.to_timedelta(frame["t"].to_numpy(), unit="s")),
        signals.set_axis(pd.date_range("2026-01-31", periods=len(frame), freq="10ms")),
        {name: frame[name].to_numpy() for name in frame},
    ):
        assert client.score("pump", run).log10_p == pytest.approx(expected)
    assert client.score("pump", frame.to_numpy(), columns=list(frame)).log10_p == pytest.approx(expected)


def test_a_failure_is_false_and_shows_its_plot_and_a_refusal_raises(service, client):
    time = pd.Timestamp("2026-01-31 13:00", tz="Europe/Berlin")
    score = client.score(
        "pump", service.folder / "worn.csv", serial="7 & 8", labels={"lot": 7}, tested_at=time
    )
    assert not score and repr(score).startswith("FAIL  7 & 8") and "<svg" in score._repr_svg_()
    assert (score.json["labels"], score.json["tested_at"]) == ({"lot": "7"}, "2026-01-31T12:00:00Z")

    fine = pd.read_csv(service.folder / "fine.csv")
    assert client.score("pump", fine, record=False)
    for scoring in (
        lambda: client.score("pump", fine[:1]),
        lambda: client.score_batch("pump", [fine, fine[:1]]),
    ):
        with pytest.raises(plumbline.PlumblineError) as refusal:
            scoring()
        assert refusal.value.code == "too_few_samples"
    with pytest.raises(plumbline.PlumblineError, match="alpah"):
        client.score("pump", fine, alpah=0.1)


@pytest.mark.parametrize("form", [lambda runs: runs, list, lambda runs: [pd.DataFrame(run) for run in runs]])
def test_it_trains_on_arrays(client, form):
    random = np.random.default_rng(0)
    curve = np.sin(np.linspace(0, 6, 50)[:, None] + [0, 1])
    runs = curve + 0.01 * random.normal(size=(22, 50, 2))
    runs[-1, 25:, 0] += 0.5
    version = client.train("arrays", form(runs[:20]), alpha=0.001)
    assert version.active and version.json["runs"] == 20 and version.summary in repr(version)
    assert [score.passed for score in client.score_batch("arrays", form(runs[20:]))] == [True, False]
    with pytest.raises(plumbline.PlumblineError):
        client.train("arrays", form(np.ones((5, 50, 2))))


def test_a_lost_answer_is_asked_for_again_and_recorded_once(service, client):
    lost = []

    class LosingProxy(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            with requests.Session() as session:
                session.trust_env = False
                answer = session.post(service.url + self.path, body, headers=dict(self.headers))
            if len(lost) < 2:
                lost.append(answer.json()["id"])
                return
            self.send_response(answer.status_code)
            self.end_headers()
            self.wfile.write(answer.content)

    with http.server.HTTPServer(("127.0.0.1", 0), LosingProxy) as proxy:
        threading.Thread(target=proxy.serve_forever).start()
        try:
            behind = plumbline.Client(f"127.0.0.1:{proxy.server_port}", KEY)
            score = behind.score("pump", service.folder / "fine.csv", serial="lost-twice")
        finally:
            proxy.shutdown()
    assert lost == [score.id] * 2
    assert len(client.request("GET", "/v1/scores?serial=lost-twice")["items"]) == 1
